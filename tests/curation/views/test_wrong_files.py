"""Files that seem to be the wrong ones lead to a question before anything is done."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curation.demo import COLLECTION, CURRENT_VERSION, NEXT_VERSION
from kbstore.models import KnowledgeBase
from tests import stores
from tests.forms import form_with, text_of
from tests.turtle import dataset


def upload(path):
    return SimpleUploadedFile(path.name, path.read_bytes())


@pytest.fixture
def root(run_jobs, signed_in):
    client = signed_in("root")

    def finish(started):
        run_jobs()
        return client.get(started.url, follow=True)

    client.finish = finish
    return client


def create(root, schema, data):
    form = form_with(root.get("/new"), "Create")
    return root.finish(
        form.send(name="new", title="Ours", schema=upload(schema), data=upload(data))
    )


def exists():
    return KnowledgeBase.objects.filter(name="new").exists()


def test_swapped_files_are_one_click_from_being_right(root):
    question = create(root, COLLECTION, CURRENT_VERSION)
    assert not exists()
    assert "seem to be swapped" in text_of(question)
    assert "collection.ttl, given as the ontology" in text_of(question)
    swap = form_with(question, "Swap them")
    assert swap.send().url == swap.send().url
    assert "Created with" in text_of(root.finish(swap.send()))
    kb = KnowledgeBase.objects.get(name="new")
    assert (kb.title, stores.triples(kb)) == ("Ours", stores.dataset(COLLECTION).triples())


@pytest.mark.parametrize(
    ("schema", "data", "reason"),
    [
        (CURRENT_VERSION, CURRENT_VERSION, "the ontology itself"),
        (CURRENT_VERSION, NEXT_VERSION, "seems to be an ontology"),
        (COLLECTION, COLLECTION, "define no class, property or concept"),
    ],
)
def test_a_doubt_can_be_overruled_or_heeded_without_typing_again(root, schema, data, reason):
    question = create(root, schema, data)
    assert not exists()
    assert reason in text_of(question)
    assert form_with(root.get(question.context["back"]), "Create").fields["title"] == "Ours"
    root.finish(form_with(question, "Create it all the same").send())
    assert exists()


def test_the_right_files_lead_to_no_question(root):
    assert "Created with" in text_of(create(root, CURRENT_VERSION, COLLECTION))


def test_an_unrelated_file_is_not_taken_for_a_missing_import(root, demo, signed_in):
    importing = CURRENT_VERSION.read_text() + "<urn:x:main> owl:imports <urn:x:agents> ."
    stores.upgrade(demo, dataset(importing))
    form = form_with(root.get("/kb/demo/ontology"), "Supply it")
    question = root.finish(form.send(schema=upload(COLLECTION)))
    assert demo.changesets.latest("id").action == "upgrade"
    assert "do not seem to be the import urn:x:agents" in text_of(question)
    answer = form_with(question, "Supply it all the same")
    assert signed_in("reviewer").post(answer.action).status_code == 403
    assert "Supplied the import" in text_of(root.finish(answer.send()))


def test_the_preview_of_a_load_says_that_it_is_an_ontology(root):
    form = {"data": upload(NEXT_VERSION), "mode": "replace", "assume": "specific"}
    assert "seems to be an ontology" in text_of(root.finish(root.post("/kb/demo/data/load", form)))

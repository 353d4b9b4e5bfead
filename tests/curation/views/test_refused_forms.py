"""A form that is refused, at once or by its job, comes back as it was filled in."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from kbstore.models import Job, KnowledgeBase, Upload
from tests import stores
from tests.forms import form_with, text_of
from tests.stores import museum
from tests.turtle import dataset, triple

pytestmark = pytest.mark.usefixtures("run_jobs")

ONTOLOGY = b"<urn:Thing> a <http://www.w3.org/2002/07/owl#Class> ."
GOOD, BROKEN = b"<urn:new> a <urn:Thing> .", b"<urn:new> a"


def file(content, name="new.ttl"):
    return SimpleUploadedFile(name, content)


def back_from(client, job_page):
    return client.get(re.search(r'href="([^"#]*)[^"]*">Go back', client.get(job_page).text)[1])


def test_a_failed_creation_keeps_its_fields_and_the_file_that_was_sound(signed_in, run_jobs):
    root = signed_in("root")
    typed = {"name": "fresh", "title": "A fresh one", "assume": "open", "base": "urn:base:"}
    files = {"schema": file(ONTOLOGY, "terms.ttl"), "data": file(BROKEN)}
    started = form_with(root.get("/new"), "Create").send(**typed, **files)
    assert run_jobs().status == "failed"

    page = back_from(root, started.url)
    form = form_with(page, "Create")
    assert typed.items() <= form.fields.items()
    assert "Leave this empty to keep terms.ttl" in page.text
    form.send(data=file(GOOD, "mended.ttl"))
    assert run_jobs().status == "done"
    kb = KnowledgeBase.objects.get(name="fresh")
    assert (kb.title, kb.counts["triples"], kb.revision.version.title) == (
        "A fresh one",
        1,
        "terms.ttl",
    )


def test_a_cancelled_load_keeps_its_upload_and_its_choices(signed_in, run_jobs):
    admin = signed_in("admin")
    started = form_with(admin.get("/kb/demo/data"), "Preview").send(data=file(GOOD), mode="replace")
    admin.post(f"{started.url}/cancel")
    run_jobs()
    assert "new.ttl, from admin" in text_of(admin.get("/kb/demo/data"))
    another = signed_in("root").get(f"/kb/demo/data?job={Job.objects.get().pk}")
    assert "Leave this empty" not in another.text

    form = form_with(back_from(admin, started.url), "Preview")
    assert form.fields["mode"] == "replace"
    again = form.send(mode="add")
    run_jobs()
    assert "Add this data? new.ttl" in text_of(admin.get(again.url, follow=True))


@pytest.mark.parametrize(("button", "files"), [("Start it again", 1), ("discard them", 0)])
def test_the_data_tab_offers_a_cancelled_load_again(signed_in, run_jobs, button, files):
    admin = signed_in("admin")
    started = form_with(admin.get("/kb/demo/data"), "Preview").send(data=file(GOOD))
    admin.post(f"{started.url}/cancel")
    run_jobs()
    form_with(admin.get("/kb/demo/data"), button).send()
    assert run_jobs().status == ("done" if files else "cancelled")
    assert Upload.objects.count() == files
    assert "was cancelled" not in text_of(admin.get("/kb/demo/data"))


def test_a_refused_rule_keeps_its_properties_its_direction_and_its_name(signed_in):
    typed = {"passes": museum("by"), "passes_backwards": "true", "name": "Mine"}
    answer = form_with(signed_in("admin").get("/kb/demo/settings/rules"), "Add the rule").send(
        **typed
    )
    assert answer.status_code == 422
    assert "Choose the property that it passes along" in answer.text
    assert typed.items() <= form_with(answer, "Add the rule").fields.items()


def test_a_refused_rollback_keeps_its_reason(demo, signed_in):
    page = signed_in("admin").get("/kb/demo/history/2/rollback")
    form = form_with(page, "Undo")
    stores.decide(demo, "accept", min(stores.possible(demo, "refinement")))
    answer = form.send(reason="The wrong file")
    assert answer.status_code == 409
    assert form_with(answer, "Undo all 2 together").fields["reason"] == "The wrong file"


@pytest.mark.parametrize("who", ["admin", "root"])
def test_a_jobs_message_is_shown_once_to_each_who_follows_it(signed_in, run_jobs, who):
    admin = signed_in("admin")
    started = form_with(admin.get("/kb/demo/data"), "Preview").send(data=file(GOOD))
    run_jobs()
    applied = form_with(admin.get(started.url, follow=True), "Add the data").send()
    run_jobs()
    follower = signed_in(who)
    pages = [follower.get(applied.url, follow=True) for _ in range(2)]
    assert [len(page.context["messages"]) for page in pages] == [1, 0]


def test_a_preview_tells_a_dropped_rejection_from_a_dropped_acceptance(admin_client, run_jobs):
    kb = stores.create(dataset(":Work a owl:Class ."), dataset(":a a :Work . :b a :Work ."))
    stores.upgrade(kb, dataset(":Print rdfs:subClassOf :Work ."))
    stores.decide(kb, "accept", triple(":a a :Print"))
    stores.decide(kb, "reject", triple(":b a :Print"))
    export = file(b"<http://example.org/c> a <http://example.org/Work> .")
    started = form_with(admin_client.get("/kb/test/data"), "Preview").send(
        data=export, mode="replace"
    )
    run_jobs()
    said = text_of(admin_client.get(started.url, follow=True))
    assert "accepted a is a Print rejected b is a Print" in said

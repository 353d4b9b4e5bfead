"""Replacing or adding one of the ontology's files, on the page, by command and by route."""

import pytest

from kbstore.models import Document, Draft, KnowledgeBase, Membership
from kbstore.queries.ontology.versions import files_of
from kbstore.services.team import tokens
from kbstore.storage.snapshot import reading
from tests import stores
from tests.forms import form_with
from tests.thesauri import PREFIXES, written

MODEL = """:model a owl:Ontology ; rdfs:label "Model" .
:Print rdfs:subClassOf :Work . :Map rdfs:subClassOf :Work ."""
EXTENSION = ":Chart rdfs:subClassOf :Map ."
SUBJECTS = 'c: a skos:ConceptScheme ; dct:title "Subjects" . c:ships skos:topConceptOf c: .'
ETCHING, SLOOPS = ":Etching rdfs:subClassOf :Print .", "c:sloops skos:broader c:ships ."


@pytest.fixture
def file(tmp_path):
    return lambda name, text: written(tmp_path / name, text)


@pytest.fixture
def kb(admin, cast, cli, file):
    texts = {"model.ttl": MODEL, "extension.ttl": EXTENSION, "subjects.ttl": SUBJECTS}
    schema = [word for pair in texts.items() for word in ("--schema", file(*pair))]
    data = file("data.ttl", ":quay a :Print ; dct:subject c:ships .")
    cli("kb", "create", "kb", *schema, "--data", data, "--strict")
    made = KnowledgeBase.objects.get(name="kb")
    Membership.objects.create(kb=made, user=cast["admin"], role="admin")
    admin.home = "/kb/kb/ontology"
    return made


def names(kb):
    with reading(kb) as store:
        return [entry.summary.name for entry in files_of(store.version)]


def classes(kb):
    found = stores.possible(kb, "refinement")
    return {object_.split("/")[-1][:-1] for _, predicate, object_ in found if "#type" in predicate}


def upload(admin, name, text, **typed):
    form_with(admin.get(), "Upload and review").send(
        schema=admin.file(name, PREFIXES + text), **typed
    )
    return admin.work()


def test_the_tab_lists_the_files_and_an_upload_replaces_its_own(admin, kb):
    assert "Model model.ttl https://example.org/model 2 classes" in admin.text()
    assert "Subjects subjects.ttl 1 concept" in admin.text()
    review = admin.text_of(upload(admin, "model-2.ttl", MODEL + ETCHING))
    assert "model-2.ttl replaces model.ttl. Kept: extension.ttl, subjects.ttl." in review
    admin.apply()
    assert (names(kb), classes(kb)) == (
        ["model-2.ttl", "extension.ttl", "subjects.ttl"],
        {"Etching"},
    )
    assert "New: model-2.ttl" in admin.text()
    assert Document.objects.filter(kb=kb).count() == 2
    stores.assert_consistent(kb)
    stores.undo_newest(kb)
    assert names(kb)[0] == "model.ttl"


def test_dropping_a_file_in_use_is_one_click_from_being_mended(admin, kb):
    review = upload(admin, "subjects-2.ttl", SUBJECTS + SLOOPS, replaces="all")
    assert "drops model.ttl, though the data uses 1 of its terms" in admin.text_of(review)
    assert "drops extension.ttl" not in admin.text_of(review)
    form_with(review, "Keep the other files, and compare again").send()
    assert "drops" not in admin.text_of(admin.work())
    admin.apply()
    assert names(kb) == ["model.ttl", "extension.ttl", "subjects-2.ttl"]


def test_a_review_keeps_the_files_that_are_current_when_it_is_applied(admin, kb, cli, file):
    upload(admin, "subjects-2.ttl", SUBJECTS + SLOOPS)
    cli("kb", "upgrade", "kb", file("model-2.ttl", MODEL + ETCHING), "--keep-others")
    form_with(admin.get(), "Compare again").send()
    admin.work()
    admin.apply()
    assert names(kb) == ["model-2.ttl", "extension.ttl", "subjects-2.ttl"]
    assert not Draft.objects.exists()


def test_a_file_that_matches_nothing_replaces_the_one_that_is_chosen(admin, kb):
    upload(admin, "other.ttl", ETCHING, replaces="only:extension.ttl")
    admin.apply()
    assert (names(kb), classes(kb)) == (["model.ttl", "other.ttl", "subjects.ttl"], {"Etching"})


def test_a_kept_file_that_names_a_lost_term_is_pointed_out(kb, cli, file):
    smaller = file("model-2.ttl", MODEL.replace(":Map", ":Plan"))
    for command in (["plan"], ["upgrade", "--dry-run"], ["upgrade"]):
        said = cli("kb", *command, "kb", smaller, "--keep-others").output
        assert "extension.ttl still names 1 term that model.ttl had" in said


def test_an_added_file_is_no_news_even_to_a_direct_upgrade(kb, cli, file):
    said = cli("kb", "upgrade", "kb", file("prints.ttl", ETCHING), "--keep-others").output
    assert "prints.ttl matches none of the current files, and is added" in said
    assert not classes(kb)
    later = file("prints-2.ttl", ETCHING + ":Woodcut rdfs:subClassOf :Print .")
    cli("kb", "upgrade", "kb", later, "--keep-others", "--direct")
    assert (names(kb)[3:], classes(kb)) == (["prints-2.ttl"], {"Woodcut"})


def test_a_dry_run_that_kept_the_others_does_not_agree_to_dropping_them(kb, cli, file):
    newer = file("model-2.ttl", MODEL + ETCHING)
    shown = cli("kb", "upgrade", "kb", newer, "--keep-others", "--dry-run").stderr.split()[-1]
    cli("kb", "upgrade", "kb", newer, "--fingerprint", shown, status=1)
    cli("kb", "upgrade", "kb", newer, "--keep-others", "--fingerprint", shown)


def test_a_supplied_import_is_replaced_like_any_file(kb, cli, file):
    importing = file("model-2.ttl", MODEL + ":model owl:imports :prints .")
    cli("kb", "upgrade", "kb", importing, "--keep-others")
    cli("kb", "import", "kb", file("prints.ttl", ETCHING), "--as", "https://example.org/prints")
    cli("kb", "upgrade", "kb", file("subjects-2.ttl", SUBJECTS + SLOOPS), "--keep-others")
    assert names(kb)[2:] == ["subjects-2.ttl", "prints.ttl"]
    later = file("prints-2.ttl", ETCHING + ":Woodcut rdfs:subClassOf :Print .")
    assert "is missing" not in cli("kb", "upgrade", "kb", later, "--keep-others").output
    assert (names(kb)[3:], classes(kb)) == (["prints-2.ttl"], {"Woodcut"})


def test_the_files_stay_apart_through_an_archive(kb, cli, file, tmp_path):
    cli("kb", "dump", "kb", tmp_path / "kb.zip")
    cli("kb", "restore", "copy", tmp_path / "kb.zip")
    cli("kb", "upgrade", "copy", file("model-2.ttl", MODEL + ETCHING), "--keep-others")
    copy = KnowledgeBase.objects.get(name="copy")
    assert names(copy) == ["model-2.ttl", "extension.ttl", "subjects.ttl"]


def test_the_route_keeps_the_others_or_warns(admin, kb, cast, client, run_jobs):
    def send(**form):
        schema = admin.file("subjects-2.ttl", PREFIXES + SUBJECTS + SLOOPS)
        headers = {"Authorization": f"Bearer {tokens.issue(cast['admin'], 'test')}"}
        client.post("/api/kbs/kb/versions", {"schema": schema, **form}, headers=headers)
        job = run_jobs()
        job.refresh_from_db()
        return job.result

    assert send(keep_others="true")["files"].startswith("subjects-2.ttl replaces subjects.ttl.")
    assert len(names(kb)) == 3
    assert any("drops model.ttl" in warning for warning in send()["warnings"])

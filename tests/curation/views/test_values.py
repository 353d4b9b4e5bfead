"""Classifying properties: where they are named and changed, and the all-clear beside them."""

import json

import pytest

from curation import demo as example
from kbstore.models import KnowledgeBase, Membership, Version
from kbstore.services.team import tokens
from kbstore.storage import revisions
from narrower.rdf.vocabulary import DCTERMS, RDF
from tests import stores
from tests.forms import form_with, text_of
from tests.thesauri import concept, term, turtle, written

FIRST = ":Print a owl:Class . :Map a owl:Class . c:ships a skos:Concept . c:nets a skos:Concept ."
SECOND = FIRST + "c:barges skos:broader c:ships ."
DATA = (
    ":a a :Print ; dct:subject c:ships . :b a :Map ; dct:subject c:nets . :c dct:subject c:nets ."
)
SAYING_IT = ("/kb/kb/", "/kb/kb/curate", "/kb/kb/progress", "/")


@pytest.fixture
def kb(cast):
    made = stores.create(turtle(FIRST), turtle(DATA), "kb")
    for role in ("admin", "curator"):
        Membership.objects.create(kb=made, user=cast[role], role=role)
    stores.upgrade(made, turtle(SECOND))
    return made


@pytest.fixture
def read(signed_in):
    client = signed_in("admin")

    def text(path):
        response = client.get(path, follow=True)
        assert response.status_code == 200
        return text_of(response)

    text.client = client
    return text


def panel_of(kb, name):
    return f"/kb/kb/curate/suggestions/{stores.number(kb, term(name))}"


def status(cli):
    return json.loads(cli("kb", "status", "kb", "--json").stdout)


def test_one_possible_value_is_enough_to_withhold_the_all_clear(kb, read):
    for path in SAYING_IT:
        assert "100%" not in read(path)
        assert "No refinement is left" not in read(path)
    assert "Fully specific" not in read("/")
    assert "The values of “subject” (3)" in read("/kb/kb")


def test_a_property_that_is_turned_off_stands_beside_the_all_clear(kb, read, cli):
    form_with(read.client.get("/kb/kb/settings/values"), "Turn off").send()
    assert stores.count(kb, "refinement") == 0
    for path in SAYING_IT:
        assert "turned off" in read(path), path
    assert "Its values of “subject” are not refined" in read(panel_of(kb, "a"))
    assert "turned off" in cli("kb", "questions", "kb").stdout.lower()
    assert status(cli)["turned_off"] == [DCTERMS.subject]
    assert "not counted: the values of dct:subject" in cli("kb", "status", "kb").stdout
    form_with(read.client.get("/kb/kb/settings/values"), "Turn on").send()
    assert (stores.count(kb, "refinement"), status(cli)["turned_off"]) == (1, [])


def test_records_on_retired_terms_stand_beside_the_all_clear(kb, read, cli):
    stores.upgrade(
        kb, turtle(":Print a owl:Class . c:ships a skos:Concept ; owl:deprecated true .")
    )
    for path in SAYING_IT:
        assert "3 instances" in read(path), path
    assert "It still uses Map, nets, which the ontology has retired" in read(panel_of(kb, "b"))
    listed = read("/kb/kb/ontology/retired")
    for row in ("nets dropped None named 2", "Map dropped None named 1", "ships deprecated None"):
        assert row in listed
    sizes = []
    for retract in (
        (term("b"), DCTERMS.subject, concept("nets")),
        (term("b"), RDF.type, term("Map")),
    ):
        stores.correct(kb, retract)
        sizes.append(status(cli)["on_retired_terms"])
    for _ in range(3):
        stores.undo_newest(kb)
        sizes.append(status(cli)["on_retired_terms"])
    assert sizes == [3, 2, 3, 3, 0]


def test_a_term_stays_retired_until_a_version_has_it_again(kb, cli):
    without = SECOND.replace(":Map a owl:Class .", "")
    sizes = []
    for version in (without, without + ":Chart a owl:Class .", SECOND):
        stores.upgrade(kb, turtle(version))
        sizes.append(status(cli)["on_retired_terms"])
    assert sizes == [1, 1, 0]


def test_retired_terms_are_told_where_an_earlier_release_did_not_count_them(kb, cli):
    stores.upgrade(kb, turtle(SECOND.replace(":Map a owl:Class .", "")))
    kb.refresh_from_db()
    del kb.counts["on_retired_terms"]
    KnowledgeBase.objects.filter(pk=kb.pk).update(counts=kb.counts)
    Version.objects.update(dropped=None)
    revisions._compiled.clear()
    assert status(cli)["on_retired_terms"] == 1


def test_the_command_lists_and_changes_them(kb, cli):
    assert cli("kb", "values", "kb").stdout == "dct:subject: 3 values, 1 refinement\n"
    [listed] = json.loads(
        cli("kb", "values", "kb", "--json", "--replace-broader", "dct:subject").stdout
    )
    assert (listed["property"], listed["replace_broader"]) == (DCTERMS.subject, True)
    stores.decide(kb, "accept", (term("a"), DCTERMS.subject, concept("barges")))
    assert (term("a"), DCTERMS.subject, concept("ships")) not in stores.triples(kb)

    cli("kb", "values", "kb", "--refine", "dct:subject", "--ignore", "dct:subject", status=2)
    wrong = cli("kb", "values", "kb", "--ignore", "dct:subject", "--keep-broader", ":no", status=1)
    assert "is not a property" in wrong.stderr
    assert "turned off" not in cli("kb", "values", "kb").stdout
    assert "turned off" in cli("kb", "values", "kb", "--ignore", "dct:subject").stdout


def test_only_an_admin_changes_them_by_route(kb, cast, client):
    def send(role, **body):
        headers = {"Authorization": f"Bearer {tokens.issue(cast[role], 'test')}"}
        return client.post("/api/kbs/kb/values", body, "application/json", headers=headers)

    assert send("curator", property="dct:subject", refine=False).status_code == 403
    assert send("admin", property=":no", refine=False).status_code == 422
    [changed] = send("admin", property="dct:subject", refine=False).json()
    assert (changed["refine"], changed["replace_broader"], changed["values"]) == (False, False, 3)


def test_a_value_that_no_version_defines_is_kept_and_reported(kb, read, cli, tmp_path):
    more = (
        ":d dct:subject c:whales, :ada, 'text' . :ada rdfs:label 'Ada' . :e dct:subject c:whales ."
    )
    said = cli("kb", "add", "kb", written(tmp_path / "more.ttl", more)).stderr
    assert "kept but not refined:\n  c:whales: 2 statements\n" in said
    assert (term("d"), DCTERMS.subject, concept("whales")) in stores.triples(kb)
    assert "1 value that the ontology does not define 2 statements" in read("/kb/kb/data")
    stores.upgrade(kb, turtle(SECOND + "c:whales a skos:Concept ."))
    assert "does not define" not in read("/kb/kb/data")


def test_the_demo_has_subjects_to_refine_and_keeps_them_in_its_next_version(read, cast, run_jobs):
    kb = example.load("whole", subjects=True)
    Membership.objects.create(kb=kb, user=cast["admin"], role="admin")
    assert "import report" not in read("/kb/whole")
    subject = "<https://harbour.example/subject/fog>"
    assert (stores.item("lighthouse"), DCTERMS.subject, subject) in stores.possible(kb)
    form_with(read.client.get("/kb/whole/ontology"), "Try the demo\u2019s version 3").send()
    run_jobs()
    assert "Kept: subjects-2.ttl" in read("/kb/whole/ontology/upgrade/changes")


def test_values_under_the_other_scheme_are_pointed_out_and_mapped(read, cast, cli, tmp_path):
    files = (
        *("--schema", written(tmp_path / "thesaurus.ttl", "c:ships a skos:Concept .")),
        "--data",
        written(tmp_path / "data.ttl", ":a dct:subject <http://example.org/concept/ships> ."),
    )
    said = cli("kb", "create", "kb", *files, "--strict").stderr
    assert "the data has http://example.org/concept/ where the ontology has https:" in said
    assert "does not know" not in said
    kb = KnowledgeBase.objects.get(name="kb")
    Membership.objects.create(kb=kb, user=cast["admin"], role="admin")
    stores.correct(kb, state=(term("a"), DCTERMS.title, '"Quay"'))
    assert "Read the import report" in read("/kb/kb/")
    assert form_with(read.client.get("/kb/kb/data"), "Map the namespace")
    cli("kb", "map", "kb")
    assert cli("kb", "values", "kb").stdout.startswith("dct:subject: 1 value")
    assert "Read the import report" not in read("/kb/kb/")


def test_a_preview_that_brings_only_values_says_so(kb, read, cli, run_jobs, tmp_path):
    third = written(tmp_path / "third.ttl", SECOND + "c:seines skos:broader c:nets .")
    said = cli("kb", "upgrade", "kb", third, "--dry-run").stdout
    assert "No instance affected" not in said
    assert "Values to refine:\n  dct:subject: 3 refinements" in said
    with third.open("rb") as file:
        form_with(read.client.get("/kb/kb/ontology"), "Upload and review").send(schema=file)
    run_jobs()
    page = read("/kb/kb/ontology/upgrade/preview")
    assert "about the values of these properties. subject3 refinements" in page
    assert "no refinement would be left" not in page
    same = written(tmp_path / "same.ttl", SECOND + "c:far a skos:Concept .")
    assert "No instance affected" in cli("kb", "upgrade", "kb", same, "--dry-run").stdout


def test_a_reason_is_shown_once(db, signed_in):
    kb = example.load("subjects", subjects=True)
    number = stores.number(kb, stores.item("fishing_fleet"))
    text = text_of(signed_in("root").get(f"/kb/subjects/curate/focus?at={number}", follow=True))
    assert text.count('name: "fishing_fleet"') == 1

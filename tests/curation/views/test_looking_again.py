"""Opening old terms through each door, the offer after a load, and removing succeeded terms."""

import re

import pytest
from django.contrib.auth.models import User
from django.test import Client

from kbstore.jobs import sizes
from kbstore.models import KnowledgeBase, Membership
from kbstore.services.team import tokens
from tests import stores
from tests.curators import Curator, Page
from tests.thesauri import concept, term, turtle, written

THESAURUS = """
    c:ships skos:broader c:sea ; skos:prefLabel "ships" . c:tugs skos:broader c:ships .
    c:yachts skos:broader c:ships . :Etching rdfs:subClassOf :Print . :Cell a owl:Class .
    :near a rdf:Property .
"""
DATA = """
    :a a :Print, :Cell ; dct:subject c:ships ; :near :b .
    :b a :Cell ; dct:subject c:ships ; rdfs:label "The harbour" .
"""
SUBJECT, TYPE = (
    "<http://purl.org/dc/terms/subject>",
    "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>",
)
HTMX = {"HX-Request": "true"}


@pytest.fixture
def kb(db):
    return stores.create(turtle(THESAURUS), turtle(DATA))


def member(kb, role):
    user = User.objects.create_user(role)
    Membership.objects.create(kb=kb, user=user, role=role)
    client = Client(headers={"Authorization": f"Bearer {tokens.issue(user, 'test')}"})
    client.force_login(user)
    return Curator(client, kb)


def previewed(curator, under):
    """The page's address, its preview, and the fields of its form."""
    address = f"/kb/test/ontology/terms/{curator.number(under)}/open"
    shown = Page(curator, curator.client.get(address, headers=HTMX))
    return address, shown, shown.button("Add them").fields


def test_the_page_previews_opens_once_and_refuses_what_is_stale(kb):
    ann = member(kb, "curator")
    address, shown, fields = previewed(ann, concept("sea"))
    assert "4 refinements for 2 instances" in shown.text
    assert "0.1.0" in shown.text
    stores.decide(kb, "reopen", (term("a"), SUBJECT, concept("tugs")))
    assert ann.client.post(address, fields).status_code == 409
    assert stores.count(kb, "refinement") == 1

    _, _, fields = previewed(ann, concept("sea"))
    for _ in range(2):
        assert "Opened 3 refinements" in ann.client.post(address, fields, follow=True).text
    assert kb.changesets.count() == 3
    assert "Refinements opened 3" in " ".join(ann.open("history/3").root.itertext()).replace(
        "  ", " "
    )
    assert "nothing to open" in ann.client.get(address, headers=HTMX).text


def test_a_large_opening_is_a_job(transactional_db, run_jobs, monkeypatch):
    monkeypatch.setattr(sizes, "_STATEMENTS", 0)
    kb = stores.create(turtle(THESAURUS), turtle(DATA))
    ann = member(kb, "curator")
    address, _, fields = previewed(ann, term("Print"))
    assert ann.client.post(address, fields).url.startswith("/jobs/")
    assert run_jobs().result["summary"] == "Opened 1 refinement for 1 instance under “Print”."
    assert stores.possible(kb) == {(term("a"), TYPE, term("Etching"))}


def test_in_crowd_mode_only_a_reviewer_opens(kb):
    KnowledgeBase.objects.update(votes_needed=2)
    ann, reviewer = member(kb, "curator"), member(kb, "reviewer")
    address, _, fields = previewed(reviewer, concept("sea"))
    assert ann.client.post(address, fields).status_code == 403
    answer = ann.client.post("/api/kbs/test/open", {"under": "c:sea"}, "application/json")
    assert (answer.status_code, stores.count(kb, "all")) == (403, 0)


def test_the_api_opens_what_it_previewed(kb):
    client, asked = member(kb, "curator").client, {"under": "c:sea", "property": "dct:subject"}

    def send(path, **more):
        return client.post(f"/api/kbs/test/{path}", asked | more, "application/json")

    shown = send("open/preview").json()
    assert (shown["refinements"], shown["instances"]) == (4, 2)
    assert send("open", fingerprint="another").status_code == 409
    assert send("open", fingerprint=shown["fingerprint"]).json()["changeset"] == 2
    assert send("open").json()["changeset"] is None
    assert send("open", under="c:nothing").status_code == 422


def test_the_command_opens_warns_and_survives_an_archive(kb, cli, tmp_path):
    dry = cli("kb", "open", "test", "--under", "c:ships", "--dry-run")
    assert "would open 4 refinements" in dry.stdout
    [shown] = re.findall(r"--fingerprint (\w+)", dry.stderr)
    assert "0.1.0" in cli("kb", "open", "test", "--under", "c:ships", "--fingerprint", shown).stderr
    stores.decide(kb, "reject", (term("a"), SUBJECT, concept("tugs")))
    assert "INSERT" not in cli("kb", "patch", "test", "--since", 1).stdout

    cli("kb", "dump", "test", tmp_path / "test.zip")
    cli("kb", "restore", "copy", tmp_path / "test.zip")
    assert cli("kb", "possible", "copy").stdout == cli("kb", "possible", "test").stdout
    assert "Nothing changed" in cli("kb", "open", "copy", "--under", "c:sea").stdout
    cli("kb", "undo", "copy", 2, "--together")
    assert cli("kb", "possible", "copy", "--count").stdout == "0\n"


def test_a_load_that_brings_narrower_concepts_opens_nothing_and_offers_to(kb, cli, tmp_path):
    more = written(tmp_path / "more.ttl", "c:ketches skos:broader c:yachts .")
    assert "narrower kb open test --under c:ships" in cli("kb", "add", "test", more).stderr
    assert stores.count(kb, "refinement") == 0
    ann = member(kb, "curator")
    offer = ann.open("data")
    assert "Look again under" in offer.follow("ships", offer.part("p", "last load brought")).text
    cli("kb", "open", "test", "--under", "c:ships")
    assert (term("a"), SUBJECT, concept("ketches")) in stores.possible(kb)
    assert "last load brought" not in ann.open("data").text


def test_review_offers_to_remove_a_retired_statement_once_its_successor_is_accepted(kb):
    asks = [(term("Cell"), term("Neuron")), (term("near"), term("above"))]
    asks += [(concept("ships"), concept("boats"))]
    later = THESAURUS + ":Neuron a owl:Class . :above a rdf:Property . c:boats a skos:Concept ."
    stores.upgrade(kb, turtle(later), stores.plan_of([("ask", *row) for row in asks]))
    reviewer, before = member(kb, "reviewer"), stores.triples(kb)
    assert "Nothing waits" in reviewer.open("review").text

    accepted = {(term("a"), TYPE, term("Neuron")), (term("a"), term("above"), term("b"))}
    stores.decide(kb, "accept", *accepted)
    stale = reviewer.open("review")
    stores.decide(kb, "accept", boats := (term("b"), SUBJECT, concept("boats")))
    assert stale.press("Remove all 2").status == 409
    after = reviewer.open("review").press("Remove for The harbour")
    assert before - stores.triples(kb) == {(term("b"), SUBJECT, concept("ships"))}
    assert "Nothing waits" in (done := after.press("Remove all 2")).text
    assert len(before - stores.triples(kb)) == 3
    assert accepted | {boats} <= stores.triples(kb)
    assert done.press("Undo").buttons("Remove all 2")

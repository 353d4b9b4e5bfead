"""The report of an upgrade, as a page, a command and a route."""

import json

import pytest

from kbstore.caller import Caller
from kbstore.models import Membership
from kbstore.queries import reading
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating.closing import reject_remaining
from kbstore.services.team import tokens
from narrower.rdf.vocabulary import DCTERMS, RDF
from tests import stores
from tests.forms import text_of
from tests.thesauri import concept, term, turtle

FIRST = """:Work a owl:Class .
    :Print rdfs:subClassOf :Work . :Chart a owl:Class . :Curio a owl:Class .
    c:ships a skos:Concept ."""
SECOND = """:Work a owl:Class .
    c:ships a skos:Concept . :Print rdfs:subClassOf :Work . :Map rdfs:subClassOf :Work .
    c:barges skos:broader c:ships .
    :Etching rdfs:subClassOf :Print ; rdfs:label "<b>Etching</b>" .
    :Woodcut rdfs:subClassOf :Print ."""
DATA = """:a a :Print ; dct:subject c:ships . :b a :Print . :c a :Print . :d a :Chart .
    :e a :Curio, :OnlyInTheData ."""


def typed(name, class_):
    return term(name), RDF.type, term(class_)


@pytest.fixture
def kb(cast):
    made = stores.create(turtle(FIRST), turtle(DATA), "kb")
    for role in ("viewer", "curator"):
        Membership.objects.create(kb=made, user=cast[role], role=role)
    stores.upgrade(made, turtle(SECOND), stores.plan_of([("rename", term("Chart"), term("Map"))]))
    return made


@pytest.fixture
def report(cli):
    return lambda *flags: json.loads(cli("kb", "report", "kb", "--json", *flags).stdout)


def shares(found):
    people = found["decided"]["people"]
    return {p["name"]: (p["accepted"], p["rejected"], p["corrections"]) for p in people}


def test_it_says_what_changed_what_moved_and_what_is_open(kb, report):
    found = report()
    classes = {"before": 4, "added": 2, "retired": 1, "after": 5, "renamed": 1, "moved": 1}
    assert found["changed"][0] == {"sort": "classes", **classes}
    assert found["changed"][-1]["added"] == 1
    [moved] = found["moved"]["largest"]
    assert (moved["term"], moved["successor"], moved["statements"]) == (
        term("Chart"),
        term("Map"),
        1,
    )
    assert found["opened"] == found["still_open"]["refinements"] == 7
    assert found["still_open"]["besides"] == [
        "Retired terms are still used by 1 instance: Curio (1)."
    ]


def test_it_credits_people_and_votes_and_leaves_out_what_was_undone(kb, cast, report):
    curator = Caller.of(cast["curator"])
    barges = term("a"), DCTERMS.subject, concept("barges")
    stores.decide(kb, "accept", typed("a", "Etching"), barges, caller=curator)
    stores.decide(kb, "reject", typed("a", "Woodcut"), caller=curator)
    stores.decide(kb, "reopen", typed("a", "Woodcut"), caller=curator)
    stores.decide(kb, "accept", typed("b", "Woodcut"), caller=curator)
    stores.undo_newest(kb)
    for voter in ("ann", "bob"):
        stores.vote(kb, voter, typed("c", "Etching"), True)
    stores.correct(kb, retract=barges)
    found, tester = report(), stores.TESTER.name
    assert shares(found) == {"curator": (2, 1, 0), "": (1, 0, 0), tester: (0, 0, 1)}
    assert [(v["name"], v["upheld"]) for v in found["decided"]["voters"]] == [
        ("ann", 1),
        ("bob", 1),
    ]
    gains = [
        (each["term"], each["under"], each["statements"]) for each in found["decided"]["gains"]
    ]
    assert gains == [(term("Etching"), "", 2), (concept("barges"), "subject", 1)]
    assert found["decided"]["removed_again"] == 1

    with reading(kb) as store:
        left = store.kb.counts["possible"]["refinement"]
    reject_remaining(kb, curator, Shown(left))
    assert shares(report())["curator"] == (2, 1 + left, 0)


def test_an_earlier_report_ends_with_the_next_upgrade(kb, cli, report, signed_in):
    stores.decide(kb, "accept", typed("a", "Etching"))
    third = SECOND.replace(":Etching rdfs", ":Intaglio rdfs")
    stores.upgrade(
        kb, turtle(third), stores.plan_of([("rename", term("Etching"), term("Intaglio"))])
    )
    stores.decide(kb, "accept", typed("b", "Woodcut"))
    earlier = report("--version", "2")
    assert [each["term"] for each in earlier["decided"]["gains"]] == [term("Etching")]
    assert (earlier["is_current"], earlier["still_open"]["refinements"]) == (False, 6)
    assert [each["term"] for each in report()["decided"]["gains"]] == [term("Woodcut")]
    assert "What was still open" in text_of(signed_in("viewer").get("/kb/kb/report/2"))
    assert "versions 2 to 3" in cli("kb", "report", "kb", "--version", "1", status=1).output
    assert signed_in("viewer").get("/kb/kb/report/4").status_code == 404


def test_the_page_the_command_and_the_route_agree(kb, cast, cli, client, report, signed_in):
    stores.decide(kb, "accept", typed("a", "Etching"))
    sentence = "The upgrade left 7 refinements to decide. Since then 1 person accepted 1"
    page = signed_in("viewer").get("/kb/kb/report")
    assert sentence in text_of(page)
    assert "<b>Etching" not in page.text
    assert sentence in cli("kb", "report", "kb").stdout
    printed, token = report(), tokens.issue(cast["viewer"], "test")
    answer = client.get("/api/kbs/kb/report", headers={"Authorization": f"Bearer {token}"}).json()
    assert answer | {"until_time": ""} == printed | {"until_time": ""}


def test_an_undone_upgrade_has_no_report(kb, cli, signed_in):
    stores.undo_newest(kb)
    assert "no upgrade yet" in cli("kb", "report", "kb", status=1).output
    assert "no upgrade yet" in text_of(signed_in("viewer").get("/kb/kb/report"))

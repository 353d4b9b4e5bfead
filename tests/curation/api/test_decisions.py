import json

import pytest

from kbstore.models import KnowledgeBase
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import item, museum

OIL = (item("storm"), RDF.type, museum("OilPainting"))


def answer(decision="accept", **changed):
    terms = dict(zip(("subject", "predicate", "object"), OIL, strict=True))
    return {**terms, "decision": decision, **changed}


def test_terms_may_be_written_in_three_ways_and_a_repeat_is_harmless(script, demo):
    curator = script("curator")
    written = answer(subject=item("storm")[1:-1], predicate="rdf:type")
    first = curator.send("decisions", {"decisions": [written], "reason": "Seen in the store"})
    assert first == {"changeset": 3, "decisions": [answer(status="applied")]}
    assert curator.send("decisions", {"decisions": [written]}) == {**first, "changeset": None}
    assert OIL in stores.triples(demo)
    newest = curator.ask("log")["items"][0]
    assert (newest["author"], newest["reason"]) == ("curator", "Seen in the store")


def test_a_conflict_names_the_decision_and_the_winner_and_applies_nothing(script, demo):
    script("curator").send("decisions", {"decisions": [answer("reject")]})
    before = stores.whole(demo)
    batch = [answer(subject="c:regatta"), answer()]
    detail = script("colleague").send("decisions", {"decisions": batch}, 409)["detail"]
    assert "decisions[1]" in detail
    assert "curator rejected" in detail
    assert stores.whole(demo) == before


def test_in_crowd_mode_a_decision_is_pending_until_enough_agree(script, demo):
    KnowledgeBase.objects.update(votes_needed=2)
    batch = {"decisions": [answer()]}
    assert script("curator").send("decisions", batch)["decisions"][0]["status"] == "pending"
    assert OIL not in stores.triples(demo)
    assert script("colleague").send("decisions", batch)["decisions"][0]["status"] == "applied"
    assert OIL in stores.triples(demo)


@pytest.mark.parametrize("votes", [1, 2])
def test_an_empty_batch_changes_nothing(script, votes):
    KnowledgeBase.objects.update(votes_needed=votes)
    assert script("curator").send("decisions", {"decisions": []})["changeset"] is None


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "decisions"),
        ([], "body"),
        ({"decisions": {}}, "decisions"),
        ({"decisions": [7]}, "decisions[0]"),
        ({"decisions": [answer("maybe")]}, "decisions[0].decision"),
        ({"decisions": [answer(), answer(subject=10**400)]}, "decisions[1].subject"),
        ({"decisions": [answer(object=None)]}, "decisions[0].object"),
        ({"decisions": [answer(object="\0")]}, "decisions[0].object"),
        ({"decisions": [answer(object="<x:\ud800>")]}, "decisions[0].object"),
        ({"decisions": [answer(predicate="nope:type")]}, "decisions[0].predicate"),
        ({"decisions": [answer()], "reason": "a\ud800"}, "reason"),
        ({"decisions": [answer()], "reason": "\udc00"}, "reason"),
        ({"decisions": [answer()], "dry_run": True}, "dry_run"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_field_is_named(script, body, field):
    assert script("curator").send("decisions", json.dumps(body), 422)["errors"][0]["field"] == field


@pytest.mark.parametrize(
    "body", [b"{", b"\xff\xfe\xfd", b"[" * 100_000, b"9" * 5000], ids=lambda body: ascii(body[:2])
)
def test_a_body_that_is_not_json_is_refused(script, body):
    assert "body" in script("curator").send("decisions", body, 400)["detail"]


def test_a_body_that_is_too_large_is_refused(script, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    assert "body" in script("curator").send("decisions", {"decisions": [answer()]}, 413)["detail"]


def test_undo_takes_back_ones_own_work_and_a_reviewer_anyones(script, demo):
    curator, before = script("curator"), stores.whole(demo)
    curator.send("decisions", {"decisions": [answer()]})
    script("colleague").send("undo", {}, 409)
    script("colleague").send("undo", {"changeset": 3}, 403)
    script("reviewer").send("undo", {"changeset": 2}, 403)
    assert script("admin").send("undo", {"changeset": 2}, 409)["in_the_way"] == [3]
    assert "Undid changeset 3" in curator.send("undo", {})["summary"]
    curator.send("decisions", {"decisions": [answer()]})
    script("reviewer").send("undo", {"changeset": 5})
    assert stores.whole(demo) == before
    assert curator.send("undo", {"changeset": 99}, 422)["errors"][0]["field"] == "changeset"


def test_the_log_is_paged_and_is_that_of_the_command(script, cli):
    curator = script("curator")
    curator.send("decisions", {"decisions": [answer()]})
    first = curator.ask("log", limit=2)
    last = curator.ask("log", limit=2, cursor=first["next"])
    assert last["next"] is None
    assert first["items"] + last["items"] == json.loads(cli("kb", "log", "demo", "--json").stdout)

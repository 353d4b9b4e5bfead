"""In crowd mode every door follows one policy, and the log has every voter and rejection."""

import json

import pytest

from curation import demo as demo_files
from kbstore.models import KnowledgeBase
from kbstore.services.team import tokens
from narrower.rdf.vocabulary import RDF
from tests.curators import (
    everything,
    item,
    logged_rejections,
    museum,
    open_votes,
    possible,
    stated,
    words,
)

STORM_IN_OIL = (item("storm"), RDF.type, museum("OilPainting"))


@pytest.mark.usefixtures("crowd")
class TestCrowdMode:
    def test_a_ruling_ends_with_the_instance_that_waited(self, demo, ann, reviewer):
        ann.focus("lock_gate").press("Not sure")
        case = reviewer.open("review").follow("Open it")
        following, before = case.press("None of these"), stated(demo)
        assert "1 vote recorded" in following.press("Accept a").notice
        assert stated(demo) == before
        assert "apply at once" in case.text
        assert "Your answers here are votes" in following.text

    def test_a_ruling_on_what_another_has_settled_is_refused(self, demo, ann, reviewer):
        ann.focus("storm").press("Not sure")
        case = reviewer.open("review").follow("Open it")
        reviewer.open("review").press("Give it back")
        assert case.press("Accept Oil painting").status == 409
        assert STORM_IN_OIL in possible(demo)

    def test_only_a_reviewer_reopens(self, demo, ann, reviewer, cli):
        rows = "subject\tpredicate\tobject\tdecision\nc:storm\trdf:type\tm:OilPainting\treject"
        cli("kb", "decide", "demo", "-", stdin=rows)
        path = f"/kb/demo/curate/suggestions/{ann.number(item('storm'))}"
        reopen = {"do": f"reopen {ann.number(museum('OilPainting'))}-0"}
        assert ann.client.post(path, reopen).status_code == 403
        assert "Reopen<" not in ann.client.get(f"{path}/terms?find=oil").text
        assert reviewer.client.post(path, reopen).status_code == 200
        assert STORM_IN_OIL in possible(demo)

    def test_only_a_reviewer_closes_a_term_by_the_api(self, demo, cast, client):
        def close(name):
            body = {"term": "m:pupilOf", "kind": "unrelated", "decision": "reject"}
            headers = {"Authorization": f"Bearer {tokens.issue(cast[name], 'test')}"}
            path = "/api/kbs/demo/decisions/bulk"
            return client.post(path, body, "application/json", headers=headers).status_code

        assert (close("curator"), close("reviewer")) == (403, 200)
        assert museum("pupilOf") not in {predicate for _, predicate, _ in possible(demo)}

    def test_only_this_in_bulk_votes_against_the_rivals_too(self, ann):
        ann.table("Sextant", "q=114").press("Accept 1", do="only")
        in_bulk = open_votes()
        assert ("curator", False, (item("sextant_1"), RDF.type, museum("Compass"))) in in_bulk

    def test_none_of_these_for_all_alike_votes_against_each_class(self, ann):
        ann.focus("sextant_1").press("Reject 2", do="none-alike")
        highest = (item("sextant_2"), RDF.type, museum("NavigationInstrument"))
        assert ("curator", False, highest) in open_votes()

    def test_an_answer_given_as_a_vote_never_applies_at_once(self, demo, ann):
        pages = [ann.table("OilPainting"), ann.focus("storm")]
        KnowledgeBase.objects.update(votes_needed=1)
        before = everything(demo)
        assert [page.press("Accept").status for page in pages] == [409, 409]
        assert everything(demo) == before

    def test_every_voter_and_reason_is_credited(self, demo, ann, bob, cast, cli):
        ann.table("OilPainting", "q=storm").press("Accept 1", reason="The label says oil")
        bob.table("OilPainting", "q=storm").press("Accept 1", reason="Seen in the store")
        for path in ("history/3", "history?author=curator"):
            assert "Seen in the store" in bob.open(path).text
        credited = words(bob.open("progress").part("section", "Decisions by curator"))
        assert {"curator1", "colleague1"} <= set(credited.split())
        cast["curator"].delete()
        assert "curator: 1 vote upheld. “The label says oil”" in bob.open("history/3").text
        voters = json.loads(cli("kb", "log", "demo", "--json").stdout)[0]["voters"]
        assert [voter["name"] for voter in voters] == ["colleague", "curator"]
        assert "The label says oil" in cli("kb", "log", "demo", "--format", "prov").stdout

    def test_the_table_shows_ones_own_votes_and_only_then_the_others(self, ann, bob):
        ann.focus("storm").press("Accept Oil painting")
        assert "you accept" in words(ann.table("OilPainting").part("tr", "Storm off"))
        assert "accepts" not in bob.table("OilPainting").text
        voted = bob.table("OilPainting").press("Reject 7")
        assert "you reject curator accepts" in words(voted.part("tr", "Storm off"))


def test_only_this_logs_the_same_rejections_in_bulk_as_for_one(demo, ann):
    single = ann.focus("sextant_1").press("Only this")
    rejected, after = logged_rejections(demo), everything(demo)
    single.press("Undo")
    ann.table("Sextant", "q=114").press("Accept, and reject")
    assert rejected
    assert (logged_rejections(demo), everything(demo)) == (rejected, after)


def close_highlight(ann):
    page = ann.open("curate/unrelated")
    page.press("Close", page.part("tr", "Highlight"))


@pytest.mark.parametrize(
    ("reject", "class_"),
    [
        (lambda ann: ann.table("Sextant").press("Accept, and reject"), "Compass"),
        (lambda ann: ann.focus("sextant_1").press("None of these classes"), "Compass"),
        (lambda ann: ann.open("curate").press("Reject the remaining"), "Compass"),
        (close_highlight, "Highlight"),
    ],
    ids=["only", "also", "remaining", "closing"],
)
def test_a_refresh_reports_a_rejection_however_it_was_made(demo, ann, add, reject, class_):
    reject(ann)
    add(f"{demo_files.COLLECTION.read_text()} c:sextant_2 a m:{class_} .", "--replace")
    assert demo.changesets.latest("id").details["refresh"]["decisions_overruled"] > 0

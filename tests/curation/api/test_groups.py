import pytest

from kbstore.models import KnowledgeBase
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import item, museum

IN_OIL = {"term": "m:OilPainting", "values": [{"predicate": "m:madeOf", "object": "c:oil"}]}


def test_the_questions_add_up_to_the_status(script):
    viewer = script("viewer")
    for kind, count in viewer.ask("")["possible"].items():
        assert sum(question["count"] for question in viewer.ask("questions", kind=kind)) == count
    for question in viewer.ask("questions"):
        group = {key: question[key] for key in ("term", "of", "kind")}
        assert viewer.send("matches", group)["count"] == question["count"]


def test_all_but_one_that_match_are_accepted_in_one_changeset(script, demo):
    curator, before = script("curator"), stores.triples(demo)
    group = {**IN_OIL, "without": [{"subject": "c:storm"}]}
    assert curator.send("matches", group)["count"] == 3
    done = curator.send("decisions/bulk", {**group, "decision": "accept", "expected": 3})
    assert done == {"matched": 3, "changeset": 3, "status": "applied"}
    assert stores.triples(demo) - before == {
        (item(name), RDF.type, museum("OilPainting"))
        for name in ("fishing_fleet", "harbour_master", "net_menders")
    }


def test_a_facet_is_a_filter_for_the_next_request(script):
    viewer = script("viewer")
    for term in ("m:OilPainting", "m:paintedBy"):
        found = viewer.send("facets", {"term": term})
        assert len(found) > 3
        for facet in found:
            group = {"term": term, "filters": [facet["filter"]]}
            assert viewer.send("matches", group)["count"] == facet["count"], facet


def test_filters_follow_paths_and_take_absence(script):
    def count(**filter_):
        group = {"term": "m:OilPainting", "filters": [filter_]}
        return script("viewer").send("matches", group)["count"]

    assert count(path="m:madeOf", words="OIL") == 4
    assert count(path="m:madeOf", value="c:oil", absent=True) == 3
    assert count(path="m:madeOf/^m:madeOf", value="c:storm") >= 4
    assert count(**{"class": "m:Painting"}) == 7


@pytest.mark.parametrize(
    "filter_",
    [
        {},
        {"path": "m:madeOf/m:madeOf/m:madeOf"},
        {"path": "m:mistyped", "absent": True},
        {"path": "m:madeOf", "value": "c:mistyped", "absent": True},
        {"path": "m:madeOf", "words": "-"},
        {"words": "a", "value": "c:oil"},
        {"class": "c:oil"},
        {"words": "a", "other": True},
    ],
)
def test_a_filter_along_a_path_that_cannot_be_followed_is_refused(script, filter_):
    body = {"term": "m:OilPainting", "filters": [filter_], "decision": "accept"}
    [error] = script("curator").send("decisions/bulk", body, 422)["errors"]
    assert error["field"].startswith("filters[0]")


def test_pairs_are_narrowed_by_their_other_end(script, demo):
    before = stores.triples(demo)
    group = {"term": "m:paintedBy", "other": "c:okafor", "text": "net"}
    script("curator").send("decisions/bulk", {**group, "decision": "accept"})
    assert stores.triples(demo) - before == {
        (item("net_menders"), museum("paintedBy"), item("okafor"))
    }


def test_a_count_that_has_changed_decides_nothing(script, demo):
    before, body = stores.whole(demo), {**IN_OIL, "decision": "reject", "expected": 5}
    assert script("curator").send("decisions/bulk", body, 409)["found"] == 4
    assert stores.whole(demo) == before


def test_in_crowd_mode_it_votes(script):
    KnowledgeBase.objects.update(votes_needed=2)
    body = {**IN_OIL, "decision": "accept"}
    assert script("curator").send("decisions/bulk", body)["status"] == "pending"
    assert script("colleague").send("decisions/bulk", body)["status"] == "applied"


def test_the_largest_filters_can_be_run(script):
    ends = [{"subject": "c:storm", "object": "c:marsh"}] * 500
    group = {"term": "m:paintedBy", "only": ends, "text": "o " * 100, "other_text": "a " * 100}
    assert script("viewer").send("matches", group)["count"] == 1


@pytest.mark.parametrize(
    ("filters", "field"),
    [
        ({"txt": "storm"}, "txt"),
        ({"text": "\ud800"}, "text"),
        ({"other": "c:marsh"}, "other"),
        ({"other_text": "marsh"}, "other_text"),
        ({"classes": ["m:Unheard"]}, "classes[0]"),
        ({"without": [{"subject": "c:strom"}]}, "without[0].subject"),
        ({"term": "m:paintedBy", "without": [{"subject": "c:storm"}]}, "without[0].object"),
        ({"expected": -1}, "expected"),
    ],
    ids=ascii,
)
def test_a_filter_that_cannot_narrow_is_refused_rather_than_ignored(script, filters, field):
    body = {"term": "m:OilPainting", "decision": "accept", **filters}
    assert script("curator").send("decisions/bulk", body, 422)["errors"][0]["field"] == field


def test_filters_that_match_nothing_decide_nothing(script):
    body = {**IN_OIL, "text": "zeppelin", "decision": "accept"}
    done = script("curator").send("decisions/bulk", body)
    assert (done["matched"], done["changeset"]) == (0, None)

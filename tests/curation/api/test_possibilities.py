import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from kbstore.models import Membership
from tests import stores

COLUMNS = ("subject", "predicate", "object", "kind", "distance")


def pages(client, path="possible", **filters):
    while True:
        page = client.ask(path, **filters)
        yield page["items"]
        if not page["next"]:
            return
        filters["cursor"] = page["next"]


def triple(item):
    return item["subject"], item["predicate"], item["object"]


@pytest.mark.parametrize(
    "filters",
    [
        {},
        {"kind": "all"},
        {"kind": "unrelated"},
        {"kind": "deprecated"},
        {"top": 1},
        {"kind": "all", "top": 2, "order": "distance"},
        {"kind": "all", "instance": "c:storm", "order": "score"},
    ],
    ids=str,
)
def test_the_pages_together_are_the_commands_listing(script, cli, filters):
    viewer = script("viewer")
    items = [item for page in pages(viewer, limit=7, **filters) for item in page]
    flags = [f"--{name}={value}" for name, value in filters.items()]
    rows = [
        row.split("\t")[:5] for row in cli("kb", "possible", "demo", *flags).stdout.splitlines()
    ]
    assert items
    assert sorted([str(item[column]) for column in COLUMNS] for item in items) == sorted(rows[1:])
    assert all(0 <= item["score"] <= 1 and item["confidence"] for item in items)
    assert viewer.ask("possible", count=True, **filters) == {
        "count": len(items),
        "items": [],
        "next": None,
    }


def test_deciding_each_page_skips_nothing_on_the_next(script, demo):
    curator, seen, everything = script("curator"), [], stores.possible(demo)
    for page in pages(curator, kind="all", limit=5):
        seen += map(triple, page)
        curator.send("decisions", {"decisions": [{**i, "decision": "reject"} for i in page]})
    assert sorted(seen) == sorted(everything)
    assert not stores.possible(demo)


def test_a_page_deep_in_a_billion_triples_takes_no_more_queries_than_the_first(script, cast):
    rdf_type, rdfs = (
        "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>",
        "http://www.w3.org/2000/01/rdf-schema#",
    )
    ontology = {("<x:Thing>", rdf_type, f"<{rdfs}Class>")}
    ontology |= {(f"<x:p{n}>", f"<{rdfs}domain>", "<x:Thing>") for n in range(250)}
    data = {(f"<x:i{n}>", rdf_type, "<x:Thing>") for n in range(2000)}
    kb = stores.create(ontology, data, assume="open")
    Membership.objects.create(kb=kb, user=cast["viewer"], role="viewer")
    viewer, numbers = script("viewer"), sorted(stores.number(kb, s) for s, _, _ in list(data)[:50])
    queries = []
    for number in (numbers[0], numbers[0], numbers[-2]):
        with CaptureQueriesContext(connection) as captured:
            page = viewer.ask("/api/kbs/test/possible", kind="all", cursor=f"{number}-{number}")
        queries.append(len(captured))
        assert (page["count"], len(page["items"])) == (1_000_000_000, 250)
        assert {stores.number(kb, end) for end in triple(page["items"][0])[::2]} == {number}
    assert queries[2] == queries[1]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("kind", "some"),
        ("instance", "c:nobody"),
        ("instance", "\0"),
        ("instance", "<x:\0>"),
        ("top", "0"),
        ("top", "9" * 5000),
        ("order", "best"),
        ("count", "perhaps"),
        ("limit", "1e99"),
        ("cursor", "1-" + "9" * 30),
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_a_malformed_filter_is_named(script, field, value):
    assert script("viewer").ask("possible", 422, **{field: value})["errors"][0]["field"] == field

"""A filtered listing, its count and its pages are the whole listing, filtered plainly."""

import random

import pytest

from kbstore.queries import listing
from kbstore.queries.listing_pages import Position, listing_page
from kbstore.storage.snapshot import reading
from narrower import KnowledgeBase
from narrower.errors import BadInput
from narrower.possibilities.listing_filter import ListingFilter
from tests import stores
from tests.oracle_values import OracleWithValues
from tests.scenarios import (
    live,
    random_data,
    random_ontology,
    random_thesaurus,
    random_values,
    seeds,
)
from tests.thesauri import concept, turtle, written

pytestmark = pytest.mark.django_db


def pages(store, kind, top, only):
    start = Position()
    while start:
        found, start = listing_page(store, kind, None, top, "distance", start, 3, only)
        yield from ((each.triple, reach or "") for each, reach, _ in found)


@pytest.mark.parametrize("seed", seeds(8))
def test_filters_agree_with_the_oracle(seed):
    rng = random.Random(seed)
    ontology, data = (
        random_ontology(rng) | random_thesaurus(rng),
        random_data(rng) | random_values(rng),
    )
    oracle = OracleWithValues(ontology, data, "open")
    kb = stores.create(ontology, data, assume="open")
    library = KnowledgeBase(stores.dataset(ontology), stores.dataset(data), assume="open")
    for action, argument in live(rng, oracle, steps=2, thesaurus=True):
        if action in ("upgrade", "direct"):
            stores.upgrade(kb, argument, direct=action == "direct")
            library.upgrade(stores.dataset(argument), direct=action == "direct")
        else:
            stores.decide(kb, action, argument)
            library.decide(**{action: [argument]})
    refinements = oracle.refinements()
    everything = dict.fromkeys(oracle.offered(), "") | {t: oracle.reach(t) for t in refinements}

    for _ in range(6):
        s, p, o = rng.choice(sorted(rng.choice([refinements, everything]) or everything))
        given = rng.choice([None, "narrower", "sibling"]), *(rng.choice([None, t]) for t in (p, o))
        only, instance = ListingFilter.checked("all", *given), rng.choice([None, None, s])
        expected = {
            (triple, reach)
            for triple, reach in everything.items()
            if all(w in (None, has) for w, has in zip(given, (reach, *triple[1:]), strict=True))
        }
        own = {row for row in expected if instance in (None, row[0][0])}
        options = only._asdict() | {"instance": instance}
        rows = library.listing("all", with_reach=True, **options).rows()
        assert sorted((row[:3], row[-1]) for row in rows) == sorted(own)
        with reading(kb) as store:
            assert sorted(pages(store, "all", None, only)) == sorted(expected)
            for top in (None, 1):
                listed = list(listing.listing(store, "all", instance, top, "distance", only))
                assert {each.triple for each in listed} <= {triple for triple, _ in own}
                assert listing.count(store, "all", instance, top, only) == len(listed)
                assert library.count("all", top=top, **options) == len(listed)
                assert top or len(listed) == len(own)


def test_a_filter_changes_no_score(demo):
    with reading(demo) as store:
        whole = list(listing.listing(store, "refinement", order="score"))
        only = ListingFilter(object=stores.museum("OilPainting"))
        kept = list(listing.listing(store, "refinement", None, 1, None, only))
    assert kept == [each for each in whole if each.object == only.object] != []


def test_top_keeps_the_best_below_each_value_and_of_the_siblings(cli, tmp_path):
    old = "c:ships skos:broader c:sea . c:birds a skos:Concept ."
    new = old + "".join(
        f"c:{parent}{n} skos:broader c:{parent} ."
        for parent in ("ships", "birds", "sea")
        for n in "123"
    )
    data = ":a dct:subject c:ships, c:birds ."
    files = [written(tmp_path / f"{n}.ttl", text) for n, text in enumerate((old, new, data))]
    stores.upgrade(stores.create(turtle(old), turtle(data)), turtle(new))
    for command in (("suggest", *files), ("kb", "possible", "test")):
        options = "--top", 2, "--order", "distance"
        header, *rows = cli(*command, *options, "--with-reach").stdout.splitlines()
        assert header.split("\t") == ["subject", "predicate", "object", "kind", "distance", "reach"]
        assert {tuple(row.split("\t")[2::3]) for row in rows} == {
            (concept(f"{parent}{n}"), "sibling" if parent == "sea" else "narrower")
            for parent in ("ships", "birds", "sea")
            for n in "12"
        }
        for filters, size in (
            ((), 6),
            (("--reach", "narrower"), 4),
            (("--object", "c:sea3", "--predicate", "dct:subject"), 1),
            (("--predicate", "rdf:type"), 0),
        ):
            assert cli(*command, *options, *filters, "--count").stdout == f"{size}\n"
            assert len(cli(*command, "--top", 2, *filters).stdout.splitlines()) == 1 + size
    sheet = cli("kb", "worksheet", "test", "-", "--reach", "sibling").stdout
    assert (sheet.count("concept/sea"), sheet.count("concept/ships")) == (3, 0)


def test_the_download_form_filters_a_worksheet(signed_in):
    client, address = signed_in("viewer"), "/kb/demo/data/worksheet"
    response = client.get(address, {"format": "tsv", "object": "m:OilPainting"})
    _, *rows = b"".join(response.streaming_content).decode().splitlines()
    assert rows
    assert all(stores.museum("OilPainting") in row for row in rows)
    assert client.get(address, {"predicate": "no:such"}).status_code == 422


def test_only_refinements_have_a_reach():
    with pytest.raises(BadInput, match="Only refinements have a reach"):
        ListingFilter.checked("unrelated", "narrower", None, None)

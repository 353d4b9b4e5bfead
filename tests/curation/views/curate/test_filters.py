import pytest

from narrower.rdf.vocabulary import RDF
from tests.curators import Page, item, museum, stated

NOTES = """c:storm c:note [ c:text "Albumen print" ] . c:regatta c:note [ c:text "ALBUMEN" ] .
c:net_menders c:note [ c:text "Oil sketch" ] ."""


def facets_of(curator, table, find=""):
    address = table.root.find(".//input[@name='find']").get("hx-get")
    return Page(curator, curator.client.get(f"{address}&find={find}"))


def link(facets, title):
    return next(a for a in facets.root.iter("a") if title in (a.get("title"), a.get("aria-label")))


def test_a_word_two_steps_away_narrows_what_is_decided(demo, ann, add):
    add(NOTES)
    before, facets = stated(demo), facets_of(ann, ann.table("OilPainting"), "albu")
    chosen = link(facets, "note \u203a text contains “albumen”")
    assert "".join(chosen.itertext()).split()[-1] == "2"
    table = ann.open("curate/group" + chosen.get("href"))
    assert "note \u203a text contains “albumen” \u00d7" in table.text
    table.press("Accept 2")
    oil = museum("OilPainting")
    assert stated(demo) - before == {(item(name), RDF.type, oil) for name in ("storm", "regatta")}


def test_a_facet_can_be_turned_round_and_its_chip_removes_it(ann):
    facets = facets_of(ann, ann.table("OilPainting"))
    table = ann.open("curate/group" + link(facets, "made of is not oil paint").get("href"))
    assert table.buttons("Accept 3")
    assert table.follow("made of is not oil paint").buttons("Accept 7")


@pytest.mark.parametrize(
    ("test", "words", "size"),
    [("with", "albu*", 2), ("without", "albumen", 5), ("present", "x", 3), ("absent", "", 4)],
)
def test_a_filter_can_be_written(ann, add, test, words, size):
    add(NOTES)
    path = facets_of(ann, ann.table("OilPainting")).part("option", "note \u203a text").get("value")
    table = ann.table("OilPainting", f"new_path={path}&new_test={test}&new_words={words}")
    assert table.buttons(f"Accept {size}")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("where=x", "cannot be read"),
        ("where=1.2.3~exists~", "cannot be read"),
        ("where=999999~exists~", "names the term 999999"),
        ("where=~value~x", "names the term x"),
        ("where=~exists~", "needs a path"),
        ("where=other.~words~a", "another end"),
        ("new_path=&new_test=with&new_words=,", "at least one word"),
        ("new_test=near", "new_test must be"),
        ("reach=far", "reach must be"),
        ("&".join(f"where=~words~w{n}" for n in range(21)), "At most 20"),
    ],
)
def test_a_filter_that_cannot_be_followed_is_refused(ann, query, cause):
    page = ann.table("OilPainting", query)
    assert (page.status, cause in page.text) == (422, True)

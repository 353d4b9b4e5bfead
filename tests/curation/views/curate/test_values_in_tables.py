"""A question about values is filtered and decided like any other."""

import pytest

from kbstore.services.team import tokens
from tests import stores
from tests.curators import Curator, stated
from tests.thesauri import concept, term, turtle

OLD = "c:prints skos:broader c:works ."
NEW = OLD + "c:etchings skos:broader c:prints ."
DATA = """:a :about c:prints ; :medium "Etching" . :b :about c:prints ; :medium "etching, ink" .
:c :about c:prints ; :medium "Woodcut" ."""
ETCHINGS = {(term(name), term("about"), concept("etchings")) for name in "ab"}


@pytest.fixture
def kb(db):
    kb = stores.create(turtle(OLD), turtle(DATA))
    stores.upgrade(kb, turtle(NEW))
    return kb


def test_on_the_page(kb, signed_in):
    root, before = Curator(signed_in("root"), kb), stated(kb)
    asked = f"value={root.number(concept('etchings'))}&under={root.number(term('about'))}"
    address = root.open(f"curate/group/facets?{asked}").part("a", "etching").get("href")
    root.open(f"curate/group{address}").press("Accept 2")
    assert stated(kb) - before == ETCHINGS
    assert root.open(f"curate/group?value={root.number(concept('etchings'))}").status == 404


def test_a_value_is_found_by_what_the_thesaurus_calls_it(kb, signed_in):
    stores.upgrade(
        kb, turtle(NEW + 'c:k7 a skos:Concept ; skos:prefLabel "Harbour"@en, "Hafen"@de .')
    )
    stores.load(kb, turtle(":a :shows c:k7 . :c :shows c:k7 ."))
    root = Curator(signed_in("root"), kb)
    asked = f"value={root.number(concept('etchings'))}&under={root.number(term('about'))}"
    for typed, word in (("harb", "harbour"), ("HAFEN", "hafen")):
        facet = root.open(f"curate/group/facets?{asked}&find={typed}").part("a", f"“{word}” 2")
        assert root.open(f"curate/group{facet.get('href')}").buttons("Accept 2")


def test_a_recipe_accepts_values_and_names_its_counter_examples(kb, signed_in):
    root = Curator(signed_in("root"), kb)
    asked = f"value={root.number(concept('etchings'))}&under={root.number(term('about'))}"
    root.open(
        f"curate/recipes/save?{asked}&where={root.number(term('medium'))}~words~etching"
    ).press("Save")
    rejected, accepted = sorted(ETCHINGS)
    stores.decide(kb, "reject", rejected)
    before, page = stated(kb), root.open("curate/recipes")
    assert "1 counter-example It was rejected for a." in page.text
    assert "1 that is settled agrees" in page.press("Accept 1").text
    assert stated(kb) - before == {accepted}
    stores.assert_consistent(kb)


def test_through_the_api(kb, cast, client):
    def send(**body):
        headers = {"Authorization": f"Bearer {tokens.issue(cast['root'], str(len(body)))}"}
        address = f"/api/kbs/{kb.name}/decisions/bulk"
        return client.post(address, body, "application/json", headers=headers).json()

    before, filters = stated(kb), [{"path": term("medium"), "words": "etching"}]
    asked = {"term": concept("etchings"), "filters": filters, "decision": "accept"}
    assert send(**asked)["errors"][0]["field"] == "predicate"
    assert send(**asked, predicate=term("about"))["matched"] == 2
    assert stated(kb) - before == ETCHINGS

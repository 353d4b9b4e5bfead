"""A thesaurus on the Ontology tab, untidy ones too."""

import random

import pytest

from kbstore.models import Membership
from kbstore.storage.carriers import carriers
from kbstore.storage.snapshot import reading
from narrower.rdf.vocabulary import DCTERMS
from tests import stores
from tests.thesauri import concept, term, turtle

FIRST = """
c:ships a skos:Concept ; skos:prefLabel "ships"@en, "navires"@fr ; skos:hiddenLabel "shps"@en ;
  skos:definition "Large vessels."@en ; skos:scopeNote "Not for rowing boats."@en .
c:barges skos:broader c:ships . c:ferries skos:broader c:ships .
"""
SECOND = FIRST + 'c:lighters skos:broader c:barges ; skos:altLabel "dumb barges"@en .'
DATA = """
:a dct:subject c:barges, c:ferries . :b dct:subject c:ships . :c dct:subject c:barges .
:a rdfs:label "Two boats" .
"""


@pytest.fixture
def start(admin, cast):
    def started(thesaurus, data):
        kb = stores.create(turtle(thesaurus), turtle(data), "kb")
        Membership.objects.create(kb=kb, user=cast["admin"], role="admin")
        admin.home = "/kb/kb/ontology"
        return kb

    return started


def page_of(admin, kb, name):
    return admin.text(f"/terms/{stores.number(kb, concept(name))}")


def test_the_tree_counts_each_record_once_and_follows_decisions(admin, start):
    kb = start(FIRST, DATA)
    stores.upgrade(kb, turtle(SECOND))
    assert "ships 3 barges 2 lighters ferries 1" in admin.text()
    stores.decide(kb, "accept", (term("c"), DCTERMS.subject, concept("lighters")))
    assert "ships 3 barges 2 lighters 1 ferries 1" in admin.text()
    stores.undo_newest(kb)
    assert "barges 2 lighters ferries 1" in admin.text()


def test_a_concept_is_found_by_any_name_and_from_any_tree(admin, start):
    start(SECOND, DATA)
    for text in ("navires", "shps", "https://example.org/concept/ships"):
        assert "ships 3" in admin.text(of="concepts", q=text)
    assert "lighters under barges" in admin.text(of="concepts", q="dumb")
    assert "1 of the concepts does" in admin.text(of="classes", q="dumb")


def test_a_concepts_page(admin, start):
    kb = start(FIRST, DATA)
    stores.upgrade(kb, turtle(SECOND))
    ships = page_of(admin, kb, "ships")
    for text in (
        "Large vessels.",
        "Not for rowing boats.",
        "Narrowerbarges, ferries",
        "navires fr",
    ):
        assert text in ships
    assert "Instances3 Of them stated1" in ships
    assert "Two boats" in ships
    assert "shps" not in ships
    assert "2 instances could have a narrower one" in page_of(admin, kb, "barges")
    assert "It is possible for 2 more instances" in page_of(admin, kb, "lighters")


def test_a_retired_concept_says_what_became_of_it(admin, start):
    kb = start(FIRST, DATA)
    retiring = "c:barges owl:deprecated true ; dct:isReplacedBy c:ships ."
    stores.upgrade(kb, turtle(FIRST.replace("c:ferries skos:broader c:ships .", retiring)))
    assert "Use ships in its place" in page_of(admin, kb, "barges")
    assert "has dropped this term" in page_of(admin, kb, "ferries")


@pytest.mark.parametrize(
    ("untidy", "count"),
    [
        ("c:x skos:broader c:y . c:y skos:broader c:x, c:top .", 2),
        ("c:x skos:broader c:x, c:top .", 1),
        ("c:top skos:broader c:x . c:x skos:broader c:top . c:y skos:broader c:x .", 1),
        ("c:top skos:narrower c:x . c:y skos:broader c:x .", 2),
        ("c:x skos:broader c:top, [], 'text' ; skos:prefLabel '', c:y .", 1),
        (
            ":s a skos:ConceptScheme . :t a skos:ConceptScheme ; skos:hasTopConcept c:y ."
            "c:x skos:inScheme :s, :t ; skos:broader c:top .",
            1,
        ),
    ],
    ids=["cycle", "self", "cycle at the top", "one direction", "not concepts", "two schemes"],
)
def test_an_untidy_thesaurus_loads_and_can_be_browsed(admin, start, either_form, untidy, count):
    kb = start("c:top a skos:Concept .", ":a dct:subject c:top .")
    stores.upgrade(kb, turtle(untidy))
    assert stores.count(kb, "refinement") == count
    assert "top 1" in admin.text()
    for name in ("top", "x"):
        assert f"https://example.org/concept/{name}" in page_of(admin, kb, name)
    stores.assert_consistent(kb)


def test_the_counts_stay_those_of_the_statements(db, either_form):
    rng, names = random.Random(15), [f"c{n}" for n in range(12)]
    parents = {name: rng.sample(names[:n], min(n, 2)) for n, name in enumerate(names)}
    links = "".join(f"c:{name} skos:broader c:{p} ." for name in names for p in parents[name])
    kb = stores.create(turtle(links), turtle(":r0 dct:subject c:c3 ."))

    def above(name):
        return {name}.union(*map(above, parents[name]))

    for _ in range(12):
        stated = sorted(stores.triples(kb))
        predicate = rng.choice([DCTERMS.subject, DCTERMS.subject, DCTERMS.type])
        added = {(term(f"r{rng.randrange(6)}"), predicate, concept(rng.choice(names)))}
        stores.patch(kb, set(rng.sample(stated, rng.randint(0, 1))) - added, added)
        values = [(s, o.split("/")[-1][:-1]) for s, _, o in stores.triples(kb)]
        with reading(kb) as store:
            counted = [carriers(store).certain(concept(name)) for name in names]
        assert counted == [len({s for s, o in values if name in above(o)}) for name in names]

"""The branches of a hierarchy, with how many instances have which work left in each."""

import pytest

from kbstore.queries import reading
from kbstore.queries.workbench.branches import dimensions_by_work, likely_by_branch, outline
from kbstore.services.curating.scoring import score_all
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, values_of
from narrower.rdf.terms import local_name
from narrower.rdf.vocabulary import DCTERMS, RDF
from tests import stores
from tests.thesauri import concept, term, turtle

pytestmark = pytest.mark.django_db

SUBJECTS = values_of(DCTERMS.subject)
FIRST = """:Print rdfs:subClassOf :Work . :Map rdfs:subClassOf :Work . :Person a owl:Class .
    c:ships skos:broader c:sea . c:nets skos:broader c:sea . c:hills a skos:Concept ."""
SECOND = f"""{FIRST} :Etching rdfs:subClassOf :Print . :Film rdfs:subClassOf :Work .
    c:barges skos:broader c:ships . c:ferries skos:broader c:ships .
    :etchedBy rdfs:subPropertyOf :by ."""
DATA = """:a a :Print ; dct:subject c:ships, c:nets, c:hills ; :by :p . :p a :Person .
    :b a :Print, :Map ; dct:subject c:ships . :c a :Map ; dct:subject c:nets ."""


def counts(kb, dimension, under=""):
    """For each branch: its depth, and how many have nothing left, long shots and questions."""
    with reading(kb) as store:
        return {local_name(b.term): b[1:5] for b in outline(store, dimension, under).branches}


@pytest.fixture
def kb(either_form):
    made = stores.create(turtle(FIRST), turtle(DATA))
    stores.upgrade(made, turtle(SECOND))
    return made


def test_an_instance_counts_once_in_each_branch_with_the_work_that_it_has_there(kb):
    assert counts(kb, CLASSES) == {
        "Work": (0, 0, 1, 2),
        "Print": (1, 0, 0, 2),
        "Map": (1, 2, 0, 0),
        "Person": (0, 1, 0, 0),
    }
    assert counts(kb, SUBJECTS) == {
        "sea": (0, 1, 0, 2),
        "ships": (1, 0, 0, 2),
        "nets": (1, 2, 0, 0),
        "hills": (0, 1, 0, 0),
    }
    assert counts(kb, PROPERTIES)["by"] == (0, 0, 0, 1)
    with reading(kb) as store:
        assert dimensions_by_work(store) == [SUBJECTS, CLASSES, PROPERTIES]


def test_the_branches_follow_decisions_advice_and_an_undo(kb):
    before = counts(kb, SUBJECTS)
    stores.decide(kb, "accept", (term("a"), DCTERMS.subject, concept("barges")))
    assert counts(kb, SUBJECTS, concept("sea")) == {
        "ships": (0, 0, 1, 1),
        "barges": (1, 1, 0, 0),
        "nets": (0, 2, 0, 0),
    }
    stores.undo_newest(kb)
    assert counts(kb, SUBJECTS) == before

    stores.advise(kb, {(term("c"), RDF.type, term("Film")): 0.99})
    score_all(kb)
    assert counts(kb, CLASSES)["Work"] == (0, 0, 0, 3)
    with reading(kb) as store:
        likely = likely_by_branch(store, CLASSES, [term("Work"), term("Map")])
    assert likely == {term("Work"): 1, term("Map"): 0}


def test_a_wide_hierarchy_shows_the_branches_that_have_work():
    first = "".join(f":C{n} a owl:Class ." for n in range(60))
    data = "".join(f":i{n} a :C{n} ." for n in range(60)) + ":j a :C7 ."
    kb = stores.create(turtle(first), turtle(data))
    stores.upgrade(kb, turtle(first + ":D rdfs:subClassOf :C59 ."))
    with reading(kb) as store:
        branches, left_out = outline(store, CLASSES)
    assert [local_name(each.term) for each in branches[:2]] == ["C59", "C7"]
    assert (len(branches), left_out) == (8, 52)

"""Values are asked about under each most specific concept, as classes are."""

import pytest

from kbstore.queries.workbench import questions
from kbstore.queries.workbench.evidence_groups import groups
from kbstore.services.curating.bulk_decisions import decide_all
from kbstore.services.curating.scoring import score_all
from kbstore.services.ontology.values import set_values
from kbstore.storage.snapshot import reading
from narrower import KnowledgeBase
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import values_of
from narrower.possibilities.questions import QuestionKey
from tests import copies, stores
from tests.turtle import dataset, short, term, triple

pytestmark = pytest.mark.django_db

OLD = """
    @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
    :prints skos:broader :works . :portraits skos:broader :works .
"""
NEW = f"""{OLD}
    :etchings skos:broader :prints ; skos:prefLabel "etchings" .
    :aquatints skos:broader :etchings . :heads skos:broader :prints, :portraits .
    :coins skos:broader :works .
"""
DATA = """
    :quay dct:subject :prints ; rdfs:label "Etchings" . :mill dct:subject :prints .
    :ada dct:subject :prints, :portraits . :book dct:type :prints .
"""
SUBJECT = term("dct:subject")
ASKED = {
    ("dct:subject", ":prints", 3): {":etchings": 3, ":aquatints": 3, ":heads": 1},
    ("dct:subject", ":portraits", 1): {":heads": 1},
    ("dct:subject", None, 3): {":coins": 3},
    ("dct:type", ":prints", 1): {":etchings": 1, ":aquatints": 1},
    ("dct:type", None, 1): {":coins": 1},
}


@pytest.fixture
def kb(either_form):
    return copies.upgraded(OLD, DATA, NEW)


def outline(found):
    return {
        (short(q.predicate), q.stated and short(q.stated), q.size): {
            short(option.term): option.possible for option in q.options
        }
        for q in found
    }


def asked(kb):
    with reading(kb) as store:
        totals = questions.totals(store)
        assert totals.in_questions + totals.in_long_shots == stores.count(kb, "refinement")
        return outline(questions.everything(store))


def test_the_store_and_the_library_ask_the_same(kb):
    library = KnowledgeBase(dataset(OLD), dataset(DATA))
    library.upgrade(dataset(NEW))
    assert asked(kb) == outline(library.questions()) == ASKED


def test_a_concept_with_two_parents_is_settled_in_both_questions(kb):
    asked(kb)
    stores.decide(kb, "reject", triple(":ada dct:subject :heads"))
    assert not [options for options in asked(kb).values() if ":heads" in options]
    stores.undo_newest(kb)
    assert asked(kb) == ASKED


def test_accepting_a_group_asks_about_the_narrower_value(kb):
    score_all(kb)
    with reading(kb) as store:
        first, rest = groups(store, QuestionKey(values_of(SUBJECT), term(":prints")))
    assert (first.term, first.size, rest.size) == (term(":etchings"), 1, 2)
    decide_all(kb, first.selection, Verdict.ACCEPT, stores.TESTER)
    assert triple(":quay dct:subject :etchings") in stores.triples(kb)
    assert asked(kb)["dct:subject", ":etchings", 1] == {":aquatints": 1}


def test_a_property_that_is_turned_off_asks_nothing_until_it_is_turned_on(kb):
    asked(kb)
    set_values(kb, SUBJECT, stores.TESTER, refine=False)
    score_all(kb)
    assert {predicate for predicate, _, _ in asked(kb)} == {"dct:type"}
    set_values(kb, SUBJECT, stores.TESTER, refine=True)
    assert asked(kb) == ASKED
    with reading(kb) as store:
        assert not questions.totals(store).scored

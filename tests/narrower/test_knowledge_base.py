import pytest
import rdflib

from narrower import BadInput, Conflict, KnowledgeBase
from tests.turtle import dataset, short

OLD = ":Art a owl:Class . :Tool a owl:Class ."
NEW = """
    :Painting rdfs:subClassOf :Art . :Oil rdfs:subClassOf :Painting .
    :Print rdfs:subClassOf :Art ; owl:disjointWith :Painting . :Tool a owl:Class .
"""
EX = rdflib.Namespace("http://example.org/")


@pytest.fixture
def kb():
    kb = KnowledgeBase(dataset(OLD), dataset(":x a :Art . :y a :Art ."))
    kb.upgrade(dataset(NEW))
    return kb


def classes(kb, instance=":x"):
    return [short(found.object) for found in kb.possible(instance=instance)]


def test_accepting_settles_what_is_above_and_what_is_disjoint(kb):
    kb.accept(":x", "a", ":Oil")
    assert classes(kb) == []
    assert classes(kb, ":y") == [":Painting", ":Print", ":Oil"]


def test_repeating_a_decision_changes_nothing(kb):
    for _ in range(2):
        kb.decide(accept=[(":x", "a", ":Painting")], reject=[(":x", "a", ":Oil")])
    assert len(list(kb.quads())) == 3


@pytest.mark.parametrize(
    ("batch", "reason"),
    [
        ({"accept": [(":x", "a", ":Tool")]}, "it is false"),
        ({"reject": [(":x", "a", ":Art")]}, "it is certain"),
        ({"accept": [(":x", "a", ":Oil"), (":x", "a", ":Print")]}, "disjoint with"),
        ({"reject": [(":x", "a", ":Painting")], "accept": [(":x", "a", ":Oil")]}, "it is certain"),
        ({"accept": [(":x", "a", ":Oil"), (":z", "a", ":Oil")]}, "not an instance"),
        ({"reject": [(":x", "a", ":Gone")]}, "not a class"),
    ],
)
def test_a_conflict_names_its_cause_and_changes_nothing(kb, batch, reason):
    with pytest.raises(Conflict, match=reason):
        kb.decide(**batch)
    assert kb.count() == 6


def test_reopening_brings_back_the_ancestors_too(kb):
    kb.decide(reject=list(kb.possible(instance=":x")))
    kb.decide(reopen=[(":x", "a", ":Oil")])
    assert classes(kb) == [":Painting", ":Oil"]


def test_a_given_property_that_does_not_fit_is_refused():
    with pytest.raises(Conflict, match="does not fit"):
        KnowledgeBase(
            dataset(":p rdfs:domain :A ."), dataset(":x a :B ."), possible=[(":x", ":p", ":x")]
        )


def test_a_decision_on_a_renamed_term_is_a_conflict(kb):
    retired = (
        ":Oil owl:deprecated true ; dct:isReplacedBy :Oils . :Oils rdfs:subClassOf :Painting ."
    )
    kb.upgrade(dataset(NEW + retired), plan="auto")
    with pytest.raises(Conflict, match="was renamed"):
        kb.reject(":x", "a", ":Oil")
    assert ":Oils" in classes(kb)


def test_rdflib_graphs_and_terms_go_in_and_come_out():
    old, new, data = (rdflib.Graph() for _ in range(3))
    old.add((EX.Art, rdflib.RDF.type, rdflib.OWL.Class))
    new.add((EX.Painting, rdflib.RDFS.subClassOf, EX.Art))
    data.add((EX.x, rdflib.RDF.type, EX.Art))
    kb = KnowledgeBase(old, data)
    kb.upgrade(new)
    kb.accept(EX.x, rdflib.RDF.type, EX.Painting)
    assert set(kb.to_rdflib().objects(EX.x)) == {EX.Art, EX.Painting}
    assert len(data) == 1


def test_an_accepted_triple_goes_to_its_subjects_graph():
    kb = KnowledgeBase(dataset(OLD), dataset(":g { :x a :Art } :h { :y a :Art }"))
    kb.upgrade(dataset(NEW))
    kb.accept(":y", "a", ":Oil")
    assert [short(quad[3]) for quad in kb.quads() if short(quad[2]) == ":Oil"] == [":h"]


def test_wrong_arguments_are_named(kb):
    with pytest.raises(BadInput, match="kind must be"):
        kb.count("everything")
    with pytest.raises(BadInput, match="not an instance"):
        kb.count(instance=":Art")

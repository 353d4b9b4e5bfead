"""A successor that a plan asks about counts as below its retired term."""

import pytest

from narrower.possibilities.listing import Lister
from narrower.possibilities.reach import Reach, by_most_specific, of_reach
from narrower.schema.renames import TermMapping
from tests.turtle import dataset, decide, ontology, possible, short, start, term

pytestmark = pytest.mark.usefixtures("either_form")

FIRST = """
    :Cell rdfs:subClassOf :Thing . :Neuron rdfs:subClassOf :Organ . :Glia rdfs:subClassOf :Organ .
    :near a rdf:Property . :above a rdf:Property . :below a rdf:Property .
"""
SECOND = """
    :Cell a owl:Class ; owl:deprecated true . :Thing a owl:Class .
    :Neuron rdfs:subClassOf :Organ . :Glia rdfs:subClassOf :Organ .
    :near a rdf:Property ; owl:deprecated true . :above a rdf:Property . :below a rdf:Property .
"""
DATA = ":x a :Cell ; :near :y . :y a :Thing ."
ASKS = {":Cell": [":Neuron", ":Glia"], ":near": [":above", ":below"]}
ASKED = {":x a :Neuron", ":x a :Glia", ":x :above :y", ":x :below :y"}


def asking(asks):
    return TermMapping(asks={term(old): tuple(map(term, new)) for old, new in asks.items()})


@pytest.fixture
def state():
    return start(FIRST, DATA).upgraded(ontology(SECOND), mapping=asking(ASKS))


def classes_of_x(state):
    profile = state.population.profile(term(":x"))
    return state.schema.classes, profile.basis.certain(state.schema), profile.classes


def test_successors_of_a_term_that_lost_its_parent_are_refinements_one_step_away(state):
    assert possible(state) == ASKED
    assert possible(state, "unrelated") == {":x a :Organ"}
    assert state.tally().totals(state.schema)["refinement"] == 4
    choices = Lister(state.schema, "refinement").choices(state.population.records(), None)
    assert {found.distance for choice in choices for found in choice} == {1}


def test_they_are_options_of_the_retired_term_until_one_is_accepted(state):
    classes, certain, open_ = classes_of_x(state)
    [(stated, options)] = by_most_specific(classes, certain, open_).items()
    assert short(classes.terms[stated]) == ":Cell"
    assert set(map(short, classes.members(options))) == {":Neuron", ":Glia"}

    classes, certain, open_ = classes_of_x(decide(state, "accept", ":x a :Neuron"))
    assert not of_reach(Reach.NARROWER, classes, certain, open_)
    assert classes.members(of_reach(Reach.SIBLING, classes, certain, open_)) == [term(":Glia")]


def test_they_last_through_a_rename_and_take_their_new_children_along(state):
    third = SECOND.replace(":Neuron", ":Nerve") + ":Motor rdfs:subClassOf :Nerve ."
    later = state.upgraded(ontology(third), mapping=TermMapping({term(":Neuron"): term(":Nerve")}))
    assert possible(later) == ASKED - {":x a :Neuron"} | {":x a :Nerve", ":x a :Motor"}


def test_whoever_has_a_successor_does_not_get_the_retired_term(state):
    added = dataset(":z a :Neuron .").triples()
    loaded = state.with_data(state.data.edited(added=added))
    certain = loaded.population.profile(term(":z")).basis.certain(loaded.schema)
    assert set(map(short, loaded.schema.classes.members(certain))) == {":Neuron", ":Organ"}
    assert possible(loaded) == ASKED


def test_an_opened_term_counts_as_new_though_the_data_used_it_before():
    before = start(":Print a owl:Class .", ":a a :Print . :b a :Etching . :c a :Other .")
    after = ontology(":Etching rdfs:subClassOf :Print .")
    assert possible(before.upgraded(after)) == set()
    opened = TermMapping(opened=frozenset({term(":Etching")}))
    assert possible(before.upgraded(after, mapping=opened), "all") == {":a a :Etching"}

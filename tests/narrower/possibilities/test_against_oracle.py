"""The engine agrees with a plain reading of rules R1 to R5 and Definition 9."""

import random

import pytest

from narrower import KnowledgeBase, read
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.schema.intervals import from_intervals, to_intervals
from narrower.schema.ontology import Ontology
from tests.oracle import TYPE
from tests.oracle_values import OracleWithValues
from tests.scenarios import (
    live,
    random_data,
    random_ontology,
    random_thesaurus,
    random_values,
    seeds,
)
from tests.shared import DATA, needs_shared

pytestmark = pytest.mark.usefixtures("either_form")


def dataset(triples):
    return Dataset.of(sorted(triples))


def listed(kb, kind):
    triples = [possibility.triple for possibility in kb.possible(kind)]
    assert len(triples) == len(set(triples)) == kb.count(kind)
    return set(triples)


@pytest.mark.parametrize("seed", seeds(160))
def test_random_lives(seed):
    rng, thesaurus = random.Random(seed), seed % 3 == 0
    ontology, data = random_ontology(rng), random_data(rng)
    if thesaurus:
        ontology, data = ontology | random_thesaurus(rng), data | random_values(rng)
    assume = rng.choice(["specific", "open"])
    oracle = OracleWithValues(ontology, data, assume)
    kb = KnowledgeBase(dataset(ontology), dataset(data), assume=assume)
    for action, argument in live(rng, oracle, 8, thesaurus):
        if action in ("upgrade", "direct"):
            kb.upgrade(dataset(argument), direct=action == "direct")
        else:
            kb.decide(**{action: [argument]})
        offered = listed(kb, "all")
        assert offered == oracle.offered()
        assert listed(kb, "refinement") == oracle.refinements()
        assert listed(kb, "conditional") == oracle.listed_conditional()
        assert oracle.lemma_1_holds(oracle.possible)
        certain = {quad[:3] for quad in kb.quads(inferred=True)}
        assert certain & oracle.world.base == oracle.world.certain
        assert kb.count("all", top=1) == len(list(kb.listing("all", top=1, order="distance")))
        if not oracle.value_refinements():
            assert kb.count("all", top=1) == len({(s, p == TYPE or o) for s, p, o in offered})
        for triple in oracle.certain_values:
            assert kb.standing(*triple) == "certain"
        assert {t for t in oracle.possible_values if kb.standing(*t) != "possible"} == set()


@pytest.mark.parametrize("seed", range(60))
def test_every_possible_set_survives_as_intervals(seed):
    rng = random.Random(seed)
    ontology = random_ontology(rng)
    state = State.start(Ontology(dataset(ontology)), dataset(random_data(rng)))
    for _ in range(5):
        ontology = random_ontology(rng, ontology)
        state = state.upgraded(Ontology(dataset(ontology)))
        population, schema = state.population, state.schema
        sets = [(schema.classes, profile.classes) for profile in population.instances.values]
        sets += [(schema.properties, m) for p in population.instances.values for m in p[2:]]
        sets += [(schema.properties, m) for link in population.links.values for m in link[1:3]]
        for hierarchy, mask in sets:
            intervals = to_intervals(mask, hierarchy)
            assert from_intervals(intervals, hierarchy) == mask
            found = [t for t in hierarchy.terms if any(i.contains(t, hierarchy) for i in intervals)]
            assert sorted(found) == sorted(hierarchy.members(mask))


@needs_shared
@pytest.mark.slow
def test_the_music_ontology_through_eight_versions():
    first, *later = sorted(DATA.glob("music/mo-*.rdf"))
    data = read(*sorted(DATA.glob("music/example-*")))
    kb, oracle = KnowledgeBase(first, data), OracleWithValues(read(first).triples(), data.triples())
    sizes = []
    for version in later:
        kb.upgrade(version)
        oracle.upgrade(read(version).triples())
        assert listed(kb, "all") == oracle.offered(), version.name
        assert listed(kb, "refinement") == oracle.refinements(), version.name
        sizes.append(kb.count())
    assert len(sizes) == 7
    assert any(sizes)

"""Through random loads, decisions and upgrades the store agrees with the engine in memory."""

import random

import pytest

from kbstore.services.curating import undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.listing import Lister
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.schema.ontology import Ontology
from tests import refreshes, stores
from tests.scenarios import GRAPHS, awkward_triples, random_data, random_ontology, seeds

pytestmark = pytest.mark.django_db


def random_quads(rng, kept=()):
    triples = sorted(random_data(rng)) + sorted(awkward_triples(rng, 0.15))
    quads = [(*triple, rng.choice(GRAPHS)) for triple in triples[: rng.randint(1, len(triples))]]
    return sorted({*quads, *(quad for quad in sorted(kept) if rng.random() < 0.8)})


def offered(state):
    population = state.population
    choices = Lister(state.schema, "all").choices(population.records(), population.objects)
    return {found.triple for choice in choices for found in choice}


class SideBySide:
    """One life, lived in the store and in memory."""

    def __init__(self, rng):
        self.rng, self.accepted = rng, set()
        self.ontology, quads = random_ontology(rng), random_quads(rng)
        assume = rng.choice(list(Assumption))
        self.kb = stores.create(self.ontology, set(quads), assume=assume)
        self.state = State.start(self._ontology(), Dataset.of(quads), assume)

    def _ontology(self):
        return Ontology(stores.dataset(self.ontology))

    def add(self):
        quads, assume = random_quads(self.rng), self.rng.choice(list(Assumption))
        self.state = refreshes.add(self.state, Dataset.of(quads), assume).state
        return load_data(self.kb, Dataset.of(quads), stores.TESTER, assume=assume).changeset

    def replace(self):
        quads = random_quads(self.rng, set(self.state.data) - self.accepted)
        assume, accepted = self.rng.choice(list(Assumption)), sorted(self.accepted)
        self.state = refreshes.replace(self.state, Dataset.of(quads), assume, accepted).state
        self.accepted &= set(self.state.data)
        loaded = load_data(self.kb, Dataset.of(quads), stores.TESTER, assume=assume, replace=True)
        return loaded.changeset

    def upgrade(self):
        self.ontology = random_ontology(self.rng, self.ontology)
        self.state = self.state.upgraded(self._ontology())
        return stores.upgrade(self.kb, self.ontology)

    def decide(self):
        if not (possible := sorted(offered(self.state))):
            return self.upgrade()
        triple, before = self.rng.choice(possible), set(self.state.data)
        verdict = self.rng.choice([Verdict.ACCEPT, Verdict.REJECT])
        self.state = self.state.decided([Decision(triple, verdict)])
        self.accepted |= set(self.state.data) - before
        return stores.decide(self.kb, verdict, triple)

    def snapshot(self):
        with reading(self.kb) as store:
            return stores.quads(self.kb), stores.whole(self.kb), store.schema.axioms


@pytest.mark.parametrize("seed", seeds(12))
def test_loads_agree_with_the_engine_and_undo_retraces_them(seed):
    both = SideBySide(rng := random.Random(seed))
    kb, states = both.kb, [both.snapshot()]
    for step in rng.choices([both.add, both.replace, both.upgrade, both.decide], (2, 3, 1, 3), k=7):
        if step():
            states.append(both.snapshot())
        quads, (_, _, possible, _), axioms = states[-1]
        assert quads == set(both.state.data)
        assert possible == offered(both.state)
        assert axioms == both.state.schema.axioms
        stores.assert_consistent(kb)
    for number, (quads, (_, inferred, _, _), _) in enumerate(states, 1):
        assert stores.quads(kb, at=number) == quads
        assert stores.triples(kb, at=number, inferred=True) == inferred
    for expected in reversed(states[:-1]):
        undo.undo(kb, None, stores.TESTER)
        assert both.snapshot() == expected
        stores.assert_consistent(kb)

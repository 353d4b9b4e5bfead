"""Through random lives, the store agrees with the paper read plainly, and undo retraces them."""

import random
from dataclasses import replace

import pytest

from kbstore.queries import listing
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import bulk_decisions, closing, undo
from kbstore.storage.snapshot import reading
from narrower.decisions.decision import Verdict
from narrower.possibilities.dimensions import values_of
from narrower.possibilities.kinds import Kind
from tests import stores
from tests.oracle import TYPE
from tests.oracle_values import OracleWithValues
from tests.scenarios import (
    live,
    random_data,
    random_ontology,
    random_thesaurus,
    random_values,
    seeds,
    waiting_version,
)
from tests.stores import question_of, term_of

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("either_form")]


def has_thesaurus(seed):
    return seed % 3 == 0


def begin(seed):
    rng = random.Random(seed)
    ontology, data = random_ontology(rng), random_data(rng)
    if has_thesaurus(seed):
        ontology, data = ontology | random_thesaurus(rng), data | random_values(rng)
    assume = rng.choice(["specific", "open"])
    return (
        rng,
        OracleWithValues(ontology, data, assume),
        stores.create(ontology, data, assume=assume),
    )


def follow(kb, action, argument):
    if action in ("upgrade", "direct"):
        return stores.upgrade(kb, argument, direct=action == "direct")
    return stores.decide(kb, action, argument)


def bring_conditions(rng, oracle, kb):
    ontology = waiting_version(rng, oracle.world)
    oracle.upgrade(ontology)
    stores.upgrade(kb, ontology)


def assert_agrees(kb, oracle):
    offered = oracle.offered()
    assert stores.possible(kb) == offered
    assert stores.possible(kb, "refinement") == oracle.refinements()
    assert stores.possible(kb, "conditional") == oracle.listed_conditional()
    assert stores.triples(kb) == oracle.world.data
    assert stores.triples(kb, inferred=True) & oracle.world.base == oracle.world.certain
    with reading(kb) as store:
        assert listing.count(store, "all") == len(offered)
        best = listing.count(store, "all", top=1)
        assert best == len(list(listing.listing(store, "all", top=1, order="distance")))
        if not oracle.value_refinements():
            assert best == len({(s, p == TYPE or o) for s, p, o in offered})
    stores.assert_consistent(kb)


@pytest.mark.parametrize("seed", seeds(25))
def test_upgrades_and_decisions(seed):
    rng, oracle, kb = begin(seed)
    assert_agrees(kb, oracle)
    for action, argument in live(rng, oracle, 7, has_thesaurus(seed)):
        follow(kb, action, argument)
        assert_agrees(kb, oracle)


@pytest.mark.parametrize("seed", seeds(12, first=100))
def test_undoing_in_reverse_retraces_every_state(seed):
    rng, oracle, kb = begin(seed)
    states = [stores.whole(kb)]
    for action, argument in live(rng, oracle, 6, has_thesaurus(seed)):
        follow(kb, action, argument)
        states.append(stores.whole(kb))
    for number, (stated, inferred, _, _) in enumerate(states, 1):
        assert stores.triples(kb, at=number) == stated
        assert stores.triples(kb, at=number, inferred=True) == inferred
    for expected in reversed(states[:-1]):
        undo.undo(kb, None, stores.TESTER)
        assert stores.whole(kb) == expected
    stores.assert_consistent(kb)


@pytest.mark.parametrize("seed", seeds(20, first=200))
def test_a_bulk_decision_equals_deciding_each_triple(seed):
    rng, oracle, kb = begin(seed)
    for action, argument in live(rng, oracle, 3, has_thesaurus(seed)):
        follow(kb, action, argument)
    if seed % 2:
        bring_conditions(rng, oracle, kb)
    for _ in range(3):
        refining = rng.random() < 0.6 and oracle.refinements()
        if not (pool := sorted(refining or oracle.offered() - oracle.refinements())):
            continue
        example, verdict = rng.choice(pool), rng.choice([Verdict.ACCEPT, Verdict.REJECT])
        term, is_class, other = term_of(example), example[1] == TYPE, 0
        values = oracle.value_refinements()
        chosen = [triple for triple in pool if term_of(triple) == term and triple not in values]
        if not is_class and not refining:
            other = stores.number(kb, example[2])
            chosen = [t for t in oracle.offered() - values if t[1:] == example[1:]]
        kind = Kind.REFINEMENT if refining else Kind.UNRELATED
        selection = replace(question_of(example), kind=kind, other=other)
        if example in values:
            selection = Selection(example[2], values_of(example[1]))
            chosen = [triple for triple in values if triple[1:] == example[1:]]
        bulk_decisions.decide_all(kb, selection, verdict, stores.TESTER, shown=Shown(len(chosen)))
        stated = stores.triples(kb)
        for triple in sorted(chosen, key=lambda triple: triple not in stated):
            # A narrower value that was accepted with it may have made it certain first.
            if triple in stated or triple not in oracle.certain_values:
                getattr(oracle, verdict)(triple)
        assert_agrees(kb, oracle)


@pytest.mark.parametrize("seed", seeds(15, first=300))
def test_closing_rejects_all_that_no_refinement_needs(seed):
    rng, oracle, kb = begin(seed)
    for action, argument in live(rng, oracle, 4, has_thesaurus(seed)):
        follow(kb, action, argument)
    if seed % 2:
        bring_conditions(rng, oracle, kb)
    world, refinements = oracle.world, oracle.refinements()
    terms = sorted({term_of(triple) for triple in oracle.offered()})
    terms = set(rng.sample(terms, (len(terms) + 1) // 2))
    closing.close_terms(kb, terms & world.classes, terms & world.properties, stores.TESTER)
    links = oracle.without_values()
    needed = {above for triple in links.refinements() for above in world.supertriples(triple)}
    needed |= oracle.waiting()
    oracle.false |= world.subtriples({t for t in links.offered() - needed if term_of(t) in terms})
    oracle.follow_conditions()
    assert oracle.refinements() == refinements
    assert_agrees(kb, oracle)

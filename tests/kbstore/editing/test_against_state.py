"""The store, which reads only what a change touches, against the engine's view of the whole."""

import random
from dataclasses import replace

import pytest

from kbstore.services.curating import corrections
from kbstore.services.data.loads import load_data
from kbstore.services.ontology.upgrades import Upgrade
from kbstore.storage.snapshot import reading
from narrower.checks.import_report import import_report
from narrower.corrections.correction import Correction
from narrower.dependents import with_dependents
from narrower.errors import Refusal
from narrower.plans import ACTIONS, BadPlan, Plan, Step, Takes, TermRole, propose
from narrower.possibilities.profiles import Assumption
from narrower.rdf.dataset import Dataset
from narrower.schema.ontology import Ontology, extension_of
from tests import refreshes, scenarios, stores
from tests.loaded import possible_triples, state_of
from tests.narrower.plans.upgrades import follow, previewed
from tests.scenarios import CLASSES, GRAPHS, PROPERTIES, awkward_triples, random_data

pytestmark = pytest.mark.django_db


def random_quads(rng):
    triples = random_data(rng) | random_data(rng) | awkward_triples(rng, 0.1)
    return {(*triple, rng.choice(GRAPHS)) for triple in sorted(triples)}


def started(rng):
    ontology = scenarios.random_ontology(rng)
    kb = stores.create(ontology, random_quads(rng), assume=rng.choice(["specific", "open"]))
    for verdict in ("accept", "reject"):
        if offered := sorted(stores.possible(kb)):
            stores.decide(kb, verdict, rng.choice(offered))
    return kb, ontology


def loaded(kb):
    with reading(kb) as store:
        return state_of(store)


def random_step(rng, action):
    is_class = rng.choice([role is TermRole.CLASS for role in ACTIONS[action].applies_to[:2]])
    like_old = CLASSES if is_class else PROPERTIES
    pools = {Takes.CLASS: CLASSES, Takes.PROPERTY: PROPERTIES, Takes.NUMBER: ["1"]}
    cells = {
        argument.column: rng.choice(pools.get(argument.takes, like_old))
        for argument in ACTIONS[action].arguments
        if argument.required or rng.random() < 0.5
    }
    return Step(action, rng.choice(like_old), cells.pop("new", ""), cells)


def random_plan(rng, action, state, version):
    """A plan with that action and up to two others, as far as such rows pass the check."""
    steps = ()
    for each in (action, *rng.sample(sorted(ACTIONS), 2)):
        for _ in range(20):
            plan = Plan((*steps, random_step(rng, each)))
            try:
                plan.check(state.schema, version)
            except BadPlan:
                continue
            steps = plan.steps
            break
    return Plan(steps)


def without_examples(figures):
    """New instances are numbered in another order in the store, and examples go by number."""
    return replace(figures, clashes=[replace(c, examples=len(c.examples)) for c in figures.clashes])


@pytest.mark.parametrize("seed", scenarios.seeds(2))
@pytest.mark.parametrize("action", ACTIONS)
def test_every_action_is_proposed_previewed_and_applied_alike(action, seed):
    rng = random.Random(f"{action} {seed}")
    kb, triples = started(rng)
    for _ in range(2):
        state, triples = loaded(kb), scenarios.random_ontology(rng, triples)
        candidate, version = Upgrade(kb, stores.files(triples)), Ontology(stores.dataset(triples))
        with reading(kb) as store:
            never_defined = store.compiled.renames.never_defined
            assert candidate.propose() == propose(state, version, never_defined=never_defined)
        plan = random_plan(rng, action, state, version)
        after = follow(state, version, plan)
        seen, extension = previewed(state, after, plan), extension_of(state.data)
        expected = without_examples(with_dependents(seen, state, after, plan.routes, extension))
        assert without_examples(candidate.preview(plan).figures) == expected

        before = stores.whole(kb)
        candidate.apply(plan, stores.TESTER)
        assert stores.quads(kb) == set(after.data)
        assert stores.possible(kb) == possible_triples(after)
        stores.assert_consistent(kb)
    stores.undo_newest(kb)
    assert stores.whole(kb) == before


@pytest.mark.parametrize("seed", scenarios.seeds(15))
def test_a_load_reports_what_the_engine_reports(seed):
    rng = random.Random(seed)
    kb, _ = started(rng)
    for _ in range(3):
        data, assume = Dataset.of(sorted(random_quads(rng))), rng.choice(list(Assumption))
        expected = refreshes.add(loaded(kb), data, assume)
        before = stores.possible(kb, "refinement")
        done = load_data(kb, data, stores.TESTER, assume=assume)
        after = stores.possible(kb, "refinement")
        gained, lost = len(after - before), len(before - after)
        assert done.summary == replace(
            expected.summary, refinements_gained=gained, refinements_lost=lost
        )
        assert without_examples(done.report) == without_examples(
            import_report(expected.state, data)
        )
        assert stores.quads(kb) == set(expected.state.data)
        stores.assert_consistent(kb)


@pytest.mark.parametrize("seed", scenarios.seeds(15))
def test_a_corrections_preview_has_the_counts_that_it_then_leads_to(seed):
    rng = random.Random(seed)
    kb, _ = started(rng)
    used = sorted({p for _, p, _ in stores.triples(kb)} & {*PROPERTIES})
    if used and seed % 2:
        stores.add_rule(kb, rng.choice(used), rng.choice(["", "^"]) + rng.choice(used))
    for _ in range(8):
        stated, new = (
            sorted(stores.triples(kb)),
            sorted(random_quads(rng) | awkward_triples(rng, 1)),
        )
        correction = rng.choice(
            [Correction(rng.choice(stated)), Correction(None, rng.choice(new)[:3])]
        )
        try:
            seen = corrections.preview(kb, correction)
        except Refusal:
            continue
        before = stores.whole(kb)[3]["possible"]
        corrections.correct(kb, correction, stores.TESTER, shown=seen.fingerprint)
        after = stores.whole(kb)[3]["possible"]
        assert seen.possible == {kind: after[kind] - before[kind] for kind in after}

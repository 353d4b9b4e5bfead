"""Through random runs of every kind of change, the log keeps its promises."""

import random

import pytest

from kbstore.models import Changeset
from kbstore.queries.data.export import export
from kbstore.queries.history import affected, log, past
from kbstore.services.curating import bulk_decisions, undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.decisions.decision import Verdict
from narrower.plans import Plan
from narrower.plans.steps import BadPlan, Step
from narrower.possibilities.profiles import Assumption
from narrower.schema.ontology import Ontology
from tests import stores
from tests.scenarios import RESOURCES, random_data, random_ontology
from tests.stores import TESTER, question_of

pytestmark = pytest.mark.django_db


class Run:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.ontology = random_ontology(rng)
        # Islands that share no instance, so that some changes are not in each other's way.
        data = {triple for _ in range(4) for triple in self.island()}
        self.kb = stores.create(self.ontology, data, assume="open")

    def island(self):
        suffix = self.rng.choice("abcd")
        names = {node: node.replace("/i", f"/{suffix}") for node in RESOURCES}
        names |= {"_:blank": f"_:{suffix}", '"one"': f'"{suffix}"'}
        return {tuple(names.get(t, t) for t in triple) for triple in random_data(self.rng)}

    def steps(self, count, kinds):
        while count:
            head = self.head
            getattr(self, self.rng.choice(kinds))()
            if self.head > head:
                count -= 1
                yield

    @property
    def head(self):
        self.kb.refresh_from_db()
        return self.kb.head

    def decide(self):
        if offered := sorted(stores.possible(self.kb)):
            verdict, triple = self.rng.choice(["accept", "reject"]), self.rng.choice(offered)
            stores.decide(self.kb, verdict, triple)

    def bulk(self):
        if not (offered := sorted(stores.possible(self.kb, "refinement"))):
            return
        example, verdict = self.rng.choice(offered), self.rng.choice(["accept", "reject"])
        selection = question_of(example)
        bulk_decisions.decide_all(self.kb, selection, Verdict(verdict), TESTER)

    def add(self):
        triples = sorted(t for t in self.island() if "_:" not in t[0] + t[2])[:2]
        data = stores.dataset(set(triples))
        load_data(self.kb, data, TESTER)

    def refresh(self):
        data = stores.dataset(self.island() | self.island())
        load_data(self.kb, data, TESTER, replace=True, assume=Assumption.OPEN)

    def correct(self):
        stated = sorted(stores.triples(self.kb))
        removed = [(*t, "") for t in self.rng.sample(stated, min(len(stated), 1))]
        added = [(*t, "") for t in sorted(self.island() - {*stated})[: self.rng.randint(0, 1)]]
        action = Changeset.Action.CORRECT
        stores.edit(self.kb, removed, added, TESTER, action, "Corrected")

    def upgrade(self):
        newer = random_ontology(self.rng, self.ontology)
        classes = [Ontology(stores.dataset(o)).axioms.classes for o in (self.ontology, newer)]
        old, new = (self.rng.choice(sorted(some)) for some in classes)
        step = self.rng.choice([Step("rename", old, new), Step("replace", old, new)])
        try:
            stores.upgrade(self.kb, newer, Plan((self.rng.choice([step, Step("delete", old)]),)))
        except BadPlan:
            return
        self.ontology = newer


EVERY_KIND = ["decide", "bulk", "add", "refresh", "correct", "upgrade"]


def exported(kb, **options):
    return sorted(b"".join(export(kb, "nq", **options)).splitlines())


@pytest.mark.parametrize("seed", range(8))
def test_past_exports_are_kept_and_undoing_in_reverse_gives_the_first_state(seed):
    run = Run(seed)
    kb = run.kb

    def snapshot():
        return stores.whole(kb), exported(kb), exported(kb, inferred=True)

    taken = [snapshot(), *(snapshot() for _ in run.steps(7, EVERY_KIND))]
    for expected, _, _ in reversed(taken[:-1]):
        undo.undo(kb, None, TESTER)
        assert stores.whole(kb) == expected
    stores.assert_consistent(kb)
    for number, (_, stated, inferred) in enumerate(taken, 1):
        assert exported(kb, at=number) == stated
        assert exported(kb, at=number, inferred=True) == inferred


@pytest.mark.parametrize("seed", range(200, 204))
def test_the_three_questions_agree_with_what_was_seen_at_the_time(seed):
    run = Run(seed)
    kb = run.kb

    def snapshot():
        return stores.triples(kb), stores.possible(kb, "refinement")

    taken = [snapshot(), *(snapshot() for _ in run.steps(6, EVERY_KIND))]
    with reading(kb) as store:
        ids = store.terms.ids({triple[0] for stated, _ in taken for triple in stated})
        for number, (stated, offered) in enumerate(taken, 1):
            changeset = log.changeset_at(store, str(number))
            states = past.instance_states(store, list(ids.values()), changeset)
            assert {(s, *fact) for s in ids for fact in states[ids[s]].stated} == stated
            assert {(s, *fact) for s in ids for fact in states[ids[s]].refinements} == {
                triple for triple in offered if triple[0] in ids
            }
            changed = {triple[0] for triple in stated ^ taken[max(number - 2, 0)][0]}
            assert changed <= {i.term for i in affected.affected_instances(store, changeset, 99)}
            for subject in changed:
                assert changeset in log.newest(store, log.Filter(instance=subject), 99)

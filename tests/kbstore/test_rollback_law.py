"""A rollback equals the log replayed without that changeset, and only the replay can refuse it.

The second opinion is a new knowledge base, to which each change that stands is done again, whole
and through the ordinary services. `NARROWER_LIVES=200` runs so many of each kind.
"""

import random
from contextlib import suppress
from functools import partial
from itertools import count

import pytest
from django.db import transaction

from kbstore.editing.apply import outcome_of
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.saving import save
from kbstore.models import Changeset, Entry
from kbstore.queries.history.obstacles import obstacles
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import bulk_decisions, closing, decisions, undo
from kbstore.services.curating.opening import open_under
from kbstore.services.ontology.values import set_values
from kbstore.storage.snapshot import Snapshot, reading
from kbstore.storage.transaction import writing
from narrower.decisions.decision import Decision, Verdict
from narrower.errors import BadInput, Conflict
from narrower.possibilities.dimensions import is_value
from narrower.possibilities.opening import Opening
from narrower.possibilities.profiles import Assumption
from narrower.rdf.dataset import encode, without_repeats
from narrower.rdf.indexed import EditedData, holds
from tests import scenarios, stores
from tests.oracle import TYPE, w3c
from tests.scenarios import PROPERTIES, seeds
from tests.stores import TESTER

pytestmark = pytest.mark.django_db

Effect = Entry.Effect
VERDICTS = {Effect.ADDED: "accept", Effect.REJECTED: "reject", Effect.REOPENED: "reopen"}


def logged(changeset, effect):
    columns = (f"{end}__text" for end in ("subject", "predicate", "object", "graph"))
    return set(changeset.entries.filter(effect=effect).values_list(*columns))


def decide_again(changeset, kb):
    made = [Decision(q[:3], Verdict(v)) for e, v in VERDICTS.items() for q in logged(changeset, e)]
    with reading(kb) as store:
        schema = store.schema
    place = {**schema.concepts.number, **schema.classes.number}
    made.sort(
        key=lambda d: (schema.properties.number.get(d.triple[1], -1), place.get(d.triple[2], 0))
    )
    decisions.decide(kb, made, TESTER)


def edit_again(changeset, assume, kb):
    with writing(kb, TESTER, exclusive=True) as store:
        contents = StoredContents(Snapshot(kb))
        removed, added = (
            without_repeats(encode(sorted(logged(changeset, effect)), contents.data.terms))
            for effect in (Effect.REMOVED, Effect.ADDED)
        )
        if not holds(contents.data, removed).all():
            raise Conflict("It removes what is not there.")
        if changeset.action == "patch" and holds(contents.data, added).any():
            raise Conflict("The patch adds what is there.")
        data = EditedData.of(contents.data, removed, added)
        outcome = outcome_of(contents, ChangeRequest(data, assume=assume and Assumption(assume)))
        if outcome.context.after.is_new_revision and not changeset.touches_everything:
            raise Conflict("It would be an upgrade.")
        save(store, outcome, curated=None if assume else added)
        store.commit(changeset.action, "Again")


def where_possible(verdict, triples, kb):
    """Closing and opening name no triple, so they take those that they can."""
    for triple in sorted(triples):
        try:
            stores.decide(kb, verdict, triple)
        except Conflict:
            continue


def state(kb):
    """All that users can tell, and the links that have no statement too."""
    with reading(kb) as store:
        ends = "subject__text", "predicate__text", "object__text"
        counts = {
            k: v for k, v in store.kb.counts.items() if k not in ("profiles", "on_retired_terms")
        }
        return {
            "statements": set(store.statements.values_list(*ends, "curated")),
            "possible": stores.possible(kb),
            "conditional": stores.possible(kb, "conditional"),
            "terms": (store.schema.axioms.classes, store.schema.axioms.properties),
            "counts": counts,
        }


class Run:
    def __init__(self, seed, steps, thesaurus=False, replacing=False):
        self.rng, self.steps, self.thesaurus = random.Random(seed), steps, thesaurus
        self.ontology, self.replacing, self.names = self.version(()), replacing, count()
        self.create = partial(self._create, self.ontology, self.file() | self.file() | self.file())
        self.kb, self.again = self.create(), {}

    def _create(self, ontology, data):
        kb = stores.create(ontology, data, name=f"kb-{next(self.names)}", assume="open")
        for property_ in PROPERTIES[:3] if self.replacing else ():
            with suppress(BadInput):
                set_values(kb, property_, TESTER, replace_broader=True)
        return kb

    def version(self, earlier):
        concepts = scenarios.random_thesaurus(self.rng) if self.thesaurus else set()
        return scenarios.random_ontology(self.rng, earlier) | concepts

    def file(self):
        rng = self.rng
        triples = scenarios.random_data(rng) | scenarios.awkward_triples(rng, 0.04)
        triples |= scenarios.random_values(rng) if self.thesaurus else set()
        return {triple for triple in triples if "_:blank" not in triple}

    def some(self, items, most):
        return self.rng.sample(sorted(items), min(len(items), self.rng.randint(1, most)))

    def live(self, length):
        names, weights = zip(*self.steps.items(), strict=True)
        for name in self.rng.choices(names, weights, k=length):
            head = self.kb.changesets.latest("id")
            with suppress(Conflict, BadInput):
                again = getattr(self, name)()
            if (made := self.kb.changesets.latest("id")) != head and name != "roll_back":
                self.again[made.number] = partial(again, made)
                print(
                    made.number,
                    name,
                    *(f"{e.label}: {its}" for e in Effect if (its := logged(made, e))),
                )

    def offered(self):
        """Mostly refinements, and mostly values where there are any."""
        pool = stores.possible(self.kb, self.rng.choice(["all", "refinement"]))
        with reading(self.kb) as store:
            values = {triple for triple in pool if is_value(store.schema, triple)}
        typings = {triple for triple in pool if triple[1] == TYPE}
        return self.rng.choice([values, values, typings, pool]) or pool

    def decide(self):
        verdicts = self.rng.choices([Verdict.ACCEPT, Verdict.REJECT], [2, 1], k=3)
        decisions.decide(self.kb, map(Decision, self.some(self.offered(), 3), verdicts), TESTER)
        return decide_again

    def reopen(self):
        """What was possible once, or stated."""
        entries = Entry.objects.filter(
            changeset__kb=self.kb, effect__in=(Effect.REJECTED, Effect.REMOVED)
        )
        triples = entries.values_list("subject__text", "predicate__text", "object__text")
        stores.decide(self.kb, "reopen", *self.some(set(triples), 1))
        return decide_again

    def bulk(self):
        for triple in self.some(stores.possible(self.kb, "refinement"), 1):
            verdict = self.rng.choice([Verdict.ACCEPT, Verdict.REJECT])
            only = triple[1] == TYPE and verdict is Verdict.ACCEPT and self.rng.random() < 0.5
            bulk_decisions.decide_all(
                self.kb, stores.question_of(triple), verdict, TESTER, only=only
            )
        return decide_again

    def close(self):
        before = stores.possible(self.kb)
        if self.rng.random() < 0.5:
            closing.reject_remaining(self.kb, TESTER, Shown())
        else:
            classes = self.some({o for _, p, o in before if p == TYPE}, 2)
            closing.close_terms(self.kb, classes, [], TESTER)
        closed = before - stores.possible(self.kb)
        return lambda _, kb: where_possible("reject", closed, kb)

    def open(self):
        before = stores.possible(self.kb)
        for triple in self.some(stores.triples(self.kb), 1):
            open_under(self.kb, Opening(self.rng.choice(triple[1:])), TESTER)
        opened = stores.possible(self.kb) - before
        return lambda _, kb: where_possible("reopen", opened, kb)

    def load(self):
        assume, replace = self.rng.choice(["open", "specific"]), self.rng.random() < 0.3
        kept = {t for t in sorted(stores.triples(self.kb)) if replace and self.rng.random() < 0.85}
        stores.load(self.kb, {*self.some(self.file(), 4), *kept}, assume, replace=replace)
        return lambda changeset, kb: edit_again(changeset, assume, kb)

    def correct(self):
        stated = stores.quads(self.kb)
        removed = self.some(stated, 2) if self.rng.random() < 0.7 else []
        fresh = {(*triple, "") for triple in self.file()} - stated
        added = self.some(fresh, 2) if self.rng.random() < 0.6 else []
        action = self.rng.choice([Changeset.Action.CORRECT, Changeset.Action.PATCH])
        stores.edit(self.kb, removed, added, TESTER, action, "Corrected")
        return lambda changeset, kb: edit_again(changeset, None, kb)

    def upgrade(self):
        version, plan = self.version(self.ontology), None
        if self.rng.random() < 0.4:
            old = self.rng.choice(scenarios.CLASSES)
            plan = stores.plan_of([("rename", old, scenarios.SPARE_CLASSES[0])])
            version |= {scenarios.declaration(self.rng, scenarios.SPARE_CLASSES[0])}
        stores.upgrade(self.kb, version, plan)
        return lambda _, kb: stores.upgrade(kb, version, plan)

    def standing(self):
        found = self.kb.changesets.filter(undoes=None, undone=False).exclude(action="create")
        return {changeset.number: changeset for changeset in found.order_by("id")}

    def replay(self, numbers, after=None):
        """The state that these give, and those that were left out: refused, or later upgrades."""
        with transaction.atomic():
            kb, left_out = self.create(), set()
            for number in sorted(numbers):
                changeset = self.kb.changesets.get(id=self.kb.base + number)
                if after and number > after and changeset.touches_everything:
                    left_out.add(number)
                    continue
                try:
                    self.again[number](kb)
                except Conflict:
                    left_out.add(number)
            found = state(kb)
        return found, left_out

    def roll_back(self):
        """Of a change or, now and then, of an undo."""
        undos = self.kb.changesets.filter(action="undo", undone=False).order_by("id")
        before = self.standing()
        pool = [*before.values()] if not undos or self.rng.random() < 0.7 else [*undos]
        if not pool:
            return
        target = self.rng.choice(pool)
        with reading(self.kb) as store:
            found = obstacles(store, target)
        print("roll back", target.number, found.causes)
        try:
            made = undo.roll_back(self.kb, target.number, TESTER, expected=found.fingerprint)
        except Conflict as refusal:
            pytest.fail(str(refusal))
        assert [each.undoes.number for each in made] == found.numbers
        after = self.standing()
        if target.undoes:
            # Nothing that stands may be refused, whatever had to go or to come back with it.
            expected, refused = self.replay(after)
            assert not refused
        else:
            expected, refused = self.replay(before.keys() - {target.number}, target.number)
            assert before.keys() - after.keys() == {target.number, *refused}
        for part, value in state(self.kb).items():
            assert value == expected[part], part
        stores.assert_consistent(self.kb)


class Waiting(Run):
    """Most links have properties that wait for classes of their ends."""

    def version(self, earlier):
        classes, (general, *specific) = scenarios.CLASSES[:5], PROPERTIES[:4]
        triples = {(term, TYPE, w3c("owl:Class")) for term in classes}
        triples |= {(classes[0], w3c("owl:disjointWith"), classes[1])}
        for property_ in specific:
            triples.add((property_, w3c("rdfs:subPropertyOf"), general))
            for end in self.some(["rdfs:domain", "rdfs:range"], 2):
                triples.add((property_, w3c(end), self.rng.choice(classes)))
        return triples

    def file(self):
        nodes, choose = scenarios.RESOURCES[:4], self.rng.choice
        typing = choose(nodes), TYPE, choose(scenarios.CLASSES[:5])
        return {(choose(nodes), PROPERTIES[0], choose(nodes)) for _ in range(2)} | {typing}

    def offered(self):
        return (
            self.rng.choice([stores.possible(self.kb, "conditional"), set()]) or super().offered()
        )


DECIDING = {"decide": 6, "bulk": 2, "reopen": 2, "roll_back": 3}
EDITING = DECIDING | {"load": 3, "correct": 4, "roll_back": 4}
EVERYTHING = EDITING | {"upgrade": 2, "close": 1, "open": 2}
KINDS = {
    "decisions": partial(Run, steps=DECIDING | {"close": 1, "open": 1}),
    "edits": partial(Run, steps=EDITING),
    "upgrades": partial(Run, steps=EVERYTHING),
    "conditional": partial(Waiting, steps=DECIDING | {"correct": 2, "load": 1, "close": 1}),
    "values": partial(Run, steps=EVERYTHING, thesaurus=True),
    "replacing": partial(Run, steps=EDITING, thesaurus=True, replacing=True),
}


@pytest.fixture(autouse=True)
def _nothing_closed_is_listed(monkeypatch):
    monkeypatch.setattr(closing, "MOST_LISTED", 0)


def check(kind, seed):
    run = KINDS[kind](f"{kind} {seed}")
    run.live(14)
    run.roll_back()


@pytest.mark.parametrize("kind", ["upgrades", "replacing"])
def test_a_rollback_equals_the_log_replayed_without_it(kind):
    check(kind, "quick")


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_in_many_more_lives(kind, seed):
    check(kind, seed)

"""A record's life: the statements that each changeset gave it and took from it."""

from collections import Counter, defaultdict
from typing import NamedTuple

from django.db.models import Q

from kbstore.db import bulk
from kbstore.models import Changeset, CreditRow, Entry, InstanceMove, Statement
from kbstore.models.history import NO_PROFILE
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.log import with_blank_nodes
from kbstore.queries.names import Name, Namer
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Triple
from narrower.rdf.vocabulary import RDF

Row = tuple[int, ...]
"""The ids of a subject, a predicate and an object."""

_COLUMNS = ("subject", "predicate", "object")
_LINES = 12
_LONGEST_PATH = 4


class Step(NamedTuple):
    added: list[Row]
    removed: list[Row]


class Life:
    """The statements that each changeset gave one record and took from it.

    It covers the blank nodes that have hung from the record, and takes all graphs together.
    """

    def __init__(self, store: Snapshot, id_: int) -> None:
        self._store, self._id = store, id_
        self.nodes = with_blank_nodes({id_})
        stated = Statement.objects.filter(subject__among=self.nodes)
        copies = Counter(map(tuple, bulk.fetch(stated, *_COLUMNS).tolist()))
        entries = Entry.objects.filter(subject__among=self.nodes, effect__in=Entry.STATING)
        effects: dict[int, Counter[Row]] = defaultdict(Counter)
        for changeset, effect, *row in bulk.fetch(
            entries, "changeset", "effect", *_COLUMNS
        ).tolist():
            effects[changeset - store.kb.base][tuple(row)] += effect

        self.steps: dict[int, Step] = {}
        """By the number of the changeset, newest first."""
        for number in sorted(effects, reverse=True):
            step = Step([], [])
            for row, effect in effects[number].items():
                after, before = copies[row], copies[row] - effect
                copies[row] = before
                if bool(after) != bool(before):
                    (step.added if after else step.removed).append(row)
            if step.added or step.removed:
                self.steps[number] = step
        if first := list(+copies):
            self.steps[1] = Step(first, [])
        self.rows = list(copies)
        """All that were ever stated."""

    def presence(self) -> dict[int, bool]:
        """Whether it is an instance from each of these changesets on. A link to it makes it one."""
        moves = InstanceMove.objects.filter(
            Q(before=NO_PROFILE) | Q(after=NO_PROFILE), term=self._id
        )
        rows = list(moves.order_by("changeset_id").values_list("changeset", "before", "after"))
        at_first = rows[0][1] != NO_PROFILE if rows else bool(self._store.profile_ids([self._id]))
        base = self._store.kb.base
        return {1: at_first} | {id_ - base: after != NO_PROFILE for id_, _, after in rows}


class Line(NamedTuple):
    added: bool
    path: list[Name]
    """The predicate, after those that lead from the record to the blank node that has it."""
    object: Name


class Event(NamedTuple):
    changeset: Changeset
    lines: list[Line]
    left_out: int
    credits: list[CreditRow]
    """For a patch, the latest work on this record that it brought."""


class Timeline(NamedTuple):
    events: list[Event]
    """Newest first."""
    older: int | None
    """The `before` of the next page."""


def timeline(store: Snapshot, number: int, limit: int, before: int = 0) -> Timeline:
    """A page of the changes to the record with this term number.

    Labels are today's, so no old schema is read.
    """
    id_ = store.kb.base + number
    life = Life(store, id_)
    numbers = [each for each in life.steps if not before or each < before]
    leading = {row[2]: row for row in life.rows if row[2] in life.nodes and row[2] != id_}
    described, typing = {row[0] for row in life.rows} - {id_}, store.term_id(RDF.type)

    def path(row: Row) -> list[int]:
        predicates = [row[1]]
        while row[0] in leading and len(predicates) < _LONGEST_PATH:
            row = leading[row[0]]
            predicates.insert(0, row[1])
        return predicates

    def lines(step: Step) -> list[tuple[bool, list[int], int]]:
        rows = [(False, row) for row in step.removed] + [(True, row) for row in step.added]
        # A blank node shows as its own statements, where it has any.
        subjects = {row[0] for _, row in rows} & described
        rows = [each for each in rows if each[1][2] not in subjects] or rows
        found = ((added, path(row), row[2]) for added, row in rows)
        return sorted(found, key=lambda line: (line[1] != [typing], line[1], line[0], line[2]))

    told = {each: lines(life.steps[each]) for each in numbers[:limit]}
    names = Namer(store).by_id(
        {term for some in told.values() for _, ids, end in some[:_LINES] for term in (*ids, end)}
    )
    events, own = [], {node - store.kb.base for node in life.nodes}
    for changeset in numbered(store, told):
        some = told[changeset.number]
        shown = [Line(a, [names[p] for p in ids], names[o]) for a, ids, o in some[:_LINES]]
        brought = changeset.credits.order_by("ordinal") if changeset.credited else ()
        credits = [each for each in brought if not each.subjects or own.intersection(each.subjects)]
        events.append(Event(changeset, shown, len(some) - len(shown), credits[-_LINES:]))
    return Timeline(events, numbers[limit - 1] if len(numbers) > limit else None)


def spelled(store: Snapshot, rows: list[Row]) -> dict[Row, Triple]:
    texts = store.terms.texts({id_ for row in rows for id_ in row})
    return {row: (texts[row[0]], texts[row[1]], texts[row[2]]) for row in rows}

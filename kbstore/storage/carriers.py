"""Which records carry which concepts, held in each process and kept in step with the log.

A record with two values below *prints* counts once for it, so these numbers are no sums of counts
by term. Reading every value for each page would make a large knowledge base slow.
"""

from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from kbstore.db import bulk
from kbstore.models import Entry, Statement
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import NONE, Numbers, distinct
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits
from narrower.schema.runs import runs_of

_CONCEPT, _SUBJECT, _PREDICATE = range(3)
_MOST_FOLLOWED = 50_000
"""After more changed statements than this, all values are read again."""
_FEW = 2_000


class Carriers:
    """The values as one changeset left them. It never changes, so threads can share it."""

    def __init__(self, store: Snapshot, places: Numbers, columns: Numbers) -> None:
        self.head, self.properties = store.kb.head, frozenset(store.classifying)
        self._concepts, self._terms = store.schema.concepts, len(store.terms)
        self._numbers = store.compiled.numbers
        self._places = places
        """For each term number, that of the concept in its hierarchy, or NONE."""
        self._columns = columns
        """Of each value its concept, by which they are sorted, its subject and its predicate."""
        self._counts: dict[tuple[Term, Term], int] = {}

    @classmethod
    def read(cls, store: Snapshot) -> "Carriers":
        concepts, numbers = store.schema.concepts, store.compiled.numbers
        own = np.fromiter(map(numbers.__getitem__, concepts.terms), np.int64, len(concepts))
        places = np.full(own.max(initial=0) + 2, NONE, np.int32)
        places[own] = np.arange(len(own))
        places[own[list(bits(concepts.everything & ~concepts.candidates))]] = NONE
        return cls(store, places, _values(store, places, None))

    def brought_to(self, store: Snapshot) -> "Carriers":
        """The carriers as a later snapshot has them, found from the log where that is short."""
        if self.properties != frozenset(store.classifying):
            return self.read(store)
        base = store.kb.base
        entries = Entry.objects.filter(
            changeset__gt=base + self.head,
            changeset__lte=base + store.kb.head,
            effect__in=(Entry.Effect.ADDED, Entry.Effect.REMOVED),
            predicate__among=list(map(store.term_id, self.properties)),
        )
        subjects = bulk.fetch(entries[:_MOST_FOLLOWED], "subject")[:, 0]
        if len(subjects) == _MOST_FOLLOWED:
            return self.read(store)
        columns = self._columns
        if len(subjects):
            kept = columns[:, ~np.isin(columns[_SUBJECT], subjects - base)]
            fresh = _values(store, self._places, subjects)
            columns = np.insert(kept, kept[_CONCEPT].searchsorted(fresh[_CONCEPT]), fresh, axis=1)
        return Carriers(store, self._places, columns)

    def certain(self, concept: Term, property_: Term = "") -> int:
        """How many records carry the concept or a narrower one, under any property or under one."""
        key = concept, property_
        if key not in self._counts:
            subjects = self._subjects(self._below(concept), property_)
            if len(subjects) <= _FEW:
                return len(distinct(subjects))
            self._counts[key] = self._distinct(subjects)
        return self._counts[key]

    def stated(self, concept: Term, property_: Term = "") -> int:
        """How many carry the concept itself."""
        return self._distinct(self._subjects(self._concepts.bit(concept), property_))

    def under(self, property_: Term) -> Numbers:
        """The numbers of the concept and of the subject, for each of the property's values."""
        chosen = self._columns[_PREDICATE] == self._numbers[property_]
        return self._columns[:_PREDICATE, chosen]

    def examples(self, concept: Term, most: int) -> list[int]:
        """The term numbers of some records that carry it, or else a narrower one."""
        subjects = self._subjects(self._concepts.bit(concept), "")[:_FEW].tolist()
        subjects += self._subjects(self._below(concept), "")[:_FEW].tolist()
        return list(dict.fromkeys(subjects))[:most]

    def _below(self, concept: Term) -> Mask:
        number = self._concepts.number.get(concept)
        return 0 if number is None else self._concepts.down[number]

    def _subjects(self, concepts: Mask, property_: Term) -> Numbers:
        runs = np.array(list(runs_of(concepts)), np.int32)
        bounds = self._columns[_CONCEPT].searchsorted(runs).tolist()
        parts = [self._columns[_SUBJECT:, start:stop] for start, stop in bounds if start < stop]
        subjects, predicates = np.concatenate([self._columns[_SUBJECT:, :0], *parts], axis=1)
        found: Numbers = subjects[predicates == self._numbers[property_]] if property_ else subjects
        return found

    def _distinct(self, subjects: Numbers) -> int:
        flags = np.zeros(self._terms, bool)
        flags[subjects] = True
        return int(np.count_nonzero(flags))


_held: WeakKeyDictionary[CompiledRevision, Carriers] = WeakKeyDictionary()
_changing = Lock()


def carriers(store: Snapshot) -> Carriers:
    """The carriers, at least as new as this snapshot, which must be one that only reads."""
    with _changing:
        held = _held.get(store.compiled)
    if held and held.head >= store.kb.head:
        return held
    found = held.brought_to(store) if held else Carriers.read(store)
    with _changing:
        _held[store.compiled] = found
    return found


def _values(store: Snapshot, places: Numbers, subjects: Numbers | None) -> Numbers:
    """The values of these subject ids, or of all, in the columns that `Carriers` holds."""
    predicates = list(map(store.term_id, store.classifying))
    columns = ("object", "subject", "predicate")
    if subjects is None:
        rows = bulk.fetch(Statement.objects.filter(predicate__in=predicates), *columns)
    else:
        rows = bulk.fetch_among(Statement.objects.all(), "subject", subjects, *columns)
        rows = rows[np.isin(rows[:, _PREDICATE], predicates)]
    rows = rows - store.kb.base
    rows[:, _CONCEPT] = places[np.minimum(rows[:, _CONCEPT], len(places) - 1)]
    rows = rows[rows[:, _CONCEPT] != NONE]
    return np.ascontiguousarray(rows[np.argsort(rows[:, _CONCEPT], kind="stable")].T, np.int32)

"""Data that is asked for the statements that match a pattern, and is never read whole.

Plans, reports and loads are written against `IndexedData`. A `Dataset` answers from memory, the
store from its indexes, and `EditedData` gives either as it would be after a change:

    after = EditedData.of(data, removed, added)
    after.match(predicates=after.numbers([RDFS.label]))
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from narrower.arrays import NONE, Numbers, distinct, ends_of, pair_keys
from narrower.rdf.dataset import (
    OBJECT,
    PREDICATE,
    SUBJECT,
    Dataset,
    Ids,
    TermCounts,
    TermTable,
    among,
    without_repeats,
)
from narrower.rdf.prefixes import with_more
from narrower.rdf.terms import Term, is_blank
from narrower.rdf.vocabulary import RDF


class IndexedData(Protocol):
    """Statements as rows of subject, predicate, object and graph, numbered by `terms`."""

    @property
    def terms(self) -> TermTable:
        """The terms that have been asked for or returned so far. It may lack all others."""

    @property
    def prefixes(self) -> Mapping[str, str]: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def __len__(self) -> int: ...

    def numbers(self, terms: Iterable[Term]) -> Ids:
        """The numbers of those terms that the data may hold. They are then in `terms`."""

    def ranks(self, numbers: Numbers) -> Numbers:
        """Values that sort these terms in the order in which the data first had them."""

    def match(
        self,
        subjects: Numbers | None = None,
        predicates: Numbers | None = None,
        objects: Numbers | None = None,
    ) -> Ids:
        """The statements that have one of the given terms in each place that is given."""

    def between(self, pairs: Numbers) -> Ids:
        """The statements whose subject and object are one of these pair keys."""

    def degrees(self, nodes: Numbers, column: int) -> Numbers:
        """Rows of node, predicate and number of statements, for nodes as subject or as object.

        Being the class of an `rdf:type` statement does not count as being an object.
        """

    def term_counts(self) -> TermCounts: ...

    def own_literals(self) -> Ids:
        """The literals that it may hold whose datatype is none of the W3C's. It scans the terms."""


@dataclass(frozen=True, eq=False)
class EditedData:
    """Some data with statements removed and added. The data itself is left as it is."""

    before: IndexedData
    removed: Dataset
    """Statements that it has."""
    added: Dataset
    """Statements that it does not have, with the prefixes and warnings of their file."""

    @classmethod
    def of(
        cls,
        before: IndexedData,
        removed: Ids | None = None,
        added: Ids | None = None,
        source: Dataset | None = None,
    ) -> "EditedData":
        """The net change. `removed` must be stated, and `source` is the file behind `added`."""
        nothing = np.zeros((0, 4), np.int32)
        going, coming = (without_repeats(nothing if q is None else q) for q in (removed, added))
        going, coming = going[~among(going, coming)], coming[~holds(before, coming)]
        prefixes, warnings = ({}, ()) if source is None else (source.prefixes, source.warnings)
        return cls(
            before, Dataset(before.terms, going), Dataset(before.terms, coming, prefixes, warnings)
        )

    @property
    def changed(self) -> Ids:
        """The removed statements, and then the added ones."""
        return np.concatenate([self.removed.quads, self.added.quads])

    @property
    def terms(self) -> TermTable:
        return self.before.terms

    @property
    def prefixes(self) -> Mapping[str, str]:
        return with_more(self.before.prefixes, self.added.prefixes)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.before.warnings, *self.added.warnings)

    def __len__(self) -> int:
        return len(self.before) - len(self.removed) + len(self.added)

    def numbers(self, terms: Iterable[Term]) -> Ids:
        return self.before.numbers(terms)

    def ranks(self, numbers: Numbers) -> Numbers:
        return self.before.ranks(numbers)

    def match(
        self,
        subjects: Numbers | None = None,
        predicates: Numbers | None = None,
        objects: Numbers | None = None,
    ) -> Ids:
        found = (data.match(subjects, predicates, objects) for data in (self.before, self.added))
        return self._edited(*found)

    def between(self, pairs: Numbers) -> Ids:
        return self._edited(self.before.between(pairs), self.added.between(pairs))

    def degrees(self, nodes: Numbers, column: int) -> Numbers:
        parts = [data.degrees(nodes, column) for data in (self.before, self.added)]
        rows = np.concatenate([*parts, self.removed.degrees(nodes, column) * (1, 1, -1)])
        keys, which = np.unique(pair_keys(rows[:, 0], rows[:, 1]), return_inverse=True)
        sizes = np.bincount(which, rows[:, 2], len(keys)).astype(np.int64)
        found: Numbers = np.column_stack([*ends_of(keys), sizes])[sizes > 0]
        return found

    def term_counts(self) -> TermCounts:
        counts = (data.term_counts() for data in (self.before, self.added, self.removed))
        return TermCounts(
            *(Counter(was) + new - gone for was, new, gone in zip(*counts, strict=True))
        )

    def own_literals(self) -> Ids:
        return np.union1d(self.before.own_literals(), self.added.own_literals())

    def _edited(self, stated: Ids, added: Ids) -> Ids:
        kept = stated[~among(stated, self.removed.quads)]
        return without_repeats(np.concatenate([kept, added])) if len(added) else kept


def whole(data: IndexedData) -> Dataset:
    """All of it in memory, over the same term table."""
    return Dataset(data.terms, data.match(), data.prefixes, data.warnings)


def holds(data: IndexedData, quads: Ids) -> Numbers:
    """For each of these rows, which must have no repeats, whether the data has it."""
    return among(quads, data.between(pair_keys(quads[:, 0], quads[:, 2])))


def only_in(column: int, numbers: Numbers) -> tuple[Numbers | None, Numbers | None, Numbers | None]:
    """The arguments of `match` that ask for these terms in one column."""
    subjects, predicates, objects = (numbers if column == each else None for each in range(3))
    return subjects, predicates, objects


def nodes_in(quads: Ids, terms: TermTable) -> Numbers:
    """The subjects and objects of these rows, without the classes of `rdf:type` statements."""
    objects = quads[quads[:, PREDICATE] != terms.get(RDF.type, NONE), OBJECT]
    return distinct(np.concatenate([quads[:, SUBJECT], objects]))


def with_blank_groups(data: IndexedData, quads: Ids) -> Dataset:
    """These statements, with all that are connected to them through blank nodes."""
    return _followed(data, quads, (SUBJECT, OBJECT))


def described(data: IndexedData, subjects: Numbers) -> Dataset:
    """The statements about these subjects, and about the blank nodes that they lead to."""
    return _followed(data, data.match(subjects), (SUBJECT,))


def _followed(data: IndexedData, quads: Ids, columns: Collection[int]) -> Dataset:
    """These statements, with those that have one of their blank nodes in `columns`, and so on."""
    found, seen = [quads], set[int]()
    while True:
        nodes = set(found[-1][:, [SUBJECT, OBJECT]].ravel().tolist()) - seen
        seen |= nodes
        blank = np.array([node for node in nodes if is_blank(data.terms.texts[node])], np.int32)
        if not len(blank):
            return Dataset(data.terms, without_repeats(np.concatenate(found)))
        found.append(np.concatenate([data.match(*only_in(column, blank)) for column in columns]))

"""A knowledge base's statements as `IndexedData`, answered from the database's indexes."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from django.db.models import Count

from kbstore.db import bulk
from kbstore.models import Statement, TermRow
from kbstore.models.statements import QUAD_COLUMNS
from kbstore.storage.derived import term_counts
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.terms import TermIds
from narrower.arrays import NONE, Numbers, ends_of, pair_keys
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
from narrower.rdf.terms import Term, has_own_datatype
from narrower.rdf.vocabulary import RDF, XSD

_TERMS_AT_ONCE = 50_000
_FEW_PREDICATES = 16
"""The database tries each predicate with each node, so more than these are filtered afterwards."""


class StoredData:
    """A snapshot's statements as `IndexedData`, valid for as long as they stay the same.

    Its term table holds only what has been asked for, so its numbers are its own. `stored` and
    `numbered` convert them to the store's term numbers and back.
    """

    warnings: tuple[str, ...] = ()

    def __init__(self, store: Snapshot) -> None:
        self._store, self._base = store, store.kb.base
        self.terms = TermTable()
        self.prefixes: dict[str, str] = store.kb.prefixes
        self._stored = np.zeros(1, np.int64)
        """The store's number for each of the first of `terms`, or `NONE` if it has none."""
        self._own = {0: 0}
        """The reverse of that."""
        self.numbers([RDF.type])

    def __len__(self) -> int:
        size: int = self._store.kb.counts["triples"]
        return size

    def numbers(self, terms: Iterable[Term]) -> Ids:
        terms = list(terms)
        self._catch_up()
        found = self._look_up([term for term in terms if term not in self.terms])
        self._remember(found)
        return np.array([self.terms[term] for term in terms if term in self.terms], np.int32)

    def stored(self, numbers: Numbers) -> Numbers:
        """The store's numbers for these, with `NONE` for the terms that it does not have."""
        self._catch_up()
        found: Numbers = self._stored[numbers]
        return found

    def numbered(self, stored: Numbers) -> Ids:
        """Its own numbers for these term numbers of the store, in an array of the same shape."""
        self._catch_up()
        used, positions = np.unique(stored, return_inverse=True)
        unseen = [number for number in used.tolist() if number not in self._own]
        for start in range(0, len(unseen), _TERMS_AT_ONCE):
            ids = [self._base + number for number in unseen[start : start + _TERMS_AT_ONCE]]
            texts = TermIds(self._store.kb).texts(ids)
            self._remember({text: id_ - self._base for id_, text in texts.items()})
        own = np.fromiter(map(self._own.__getitem__, used.tolist()), np.int32, len(used))
        return own[positions].reshape(stored.shape)

    def ranks(self, numbers: Numbers) -> Numbers:
        stored = self.stored(numbers)
        return np.where(stored == NONE, numbers + np.int64(1 << 32), stored)

    def match(
        self,
        subjects: Numbers | None = None,
        predicates: Numbers | None = None,
        objects: Numbers | None = None,
    ) -> Ids:
        rows, given = Statement.objects.all(), {"subject": subjects, "object": objects}
        nodes = next(((end, found) for end, found in given.items() if found is not None), None)
        if nodes:
            if predicates is not None and len(predicates) <= _FEW_PREDICATES:
                rows = rows.filter(predicate__among=self._ids(predicates))
            found = bulk.fetch_among(rows, nodes[0], self._ids(nodes[1]), *QUAD_COLUMNS)
        elif predicates is not None:
            found = bulk.fetch_among(rows, "predicate", self._ids(predicates), *QUAD_COLUMNS)
        else:
            found = bulk.fetch(self._store.statements, *QUAD_COLUMNS)
        for column, wanted in ((PREDICATE, predicates), (OBJECT, objects)):
            if wanted is not None:
                found = found[np.isin(found[:, column], self._ids(wanted))]
        return self._quads(found)

    def between(self, pairs: Numbers) -> Ids:
        return self._quads(self._rows_between(pairs))

    def degrees(self, nodes: Numbers, column: int) -> Numbers:
        end, typing = ("subject" if column == SUBJECT else "object"), self._store.term_id(RDF.type)
        parts = [Statement.objects.all()]
        if column == OBJECT:
            # Two ranges of the index, since a class's many `rdf:type` statements lie between them.
            parts = [parts[0].filter(predicate__lt=typing), parts[0].filter(predicate__gt=typing)]
        counted = (part.values(end, "predicate").annotate(size=Count("*")) for part in parts)
        ids = self._ids(nodes)
        rows = np.concatenate(
            [bulk.fetch_among(part, end, ids, end, "predicate", "size") for part in counted]
        )
        return np.column_stack([self.numbered(rows[:, :2] - self._base), rows[:, 2]])

    def term_counts(self) -> TermCounts:
        return self._term_counts

    def own_literals(self) -> Ids:
        return self._own_literals

    def curated(self, quads: Ids) -> Numbers:
        """For each of these statements, which must have no repeats, whether a curator made it."""
        rows = self._rows_between(pair_keys(quads[:, SUBJECT], quads[:, OBJECT]), "curated")
        return among(quads, self._quads(rows[rows[:, -1] == 1, :-1]))

    def all_curated(self) -> Dataset:
        """The statements that curators made. This reads all of the data."""
        rows = bulk.fetch(self._store.statements.filter(curated=True), *QUAD_COLUMNS)
        return Dataset(self.terms, self._quads(rows))

    @cached_property
    def _own_literals(self) -> Ids:
        typed = TermRow.objects.filter(id__range=self._store.kb.ids, text__endswith=">")
        rows = typed.filter(text__startswith='"').exclude(text__contains=f'"^^<{XSD}')
        return self.numbers(filter(has_own_datatype, rows.values_list("text", flat=True)))

    @cached_property
    def _term_counts(self) -> TermCounts:
        store, counts = self._store, TermCounts(Counter(), Counter())
        stored = term_counts.stored(store)
        texts = store.terms.texts(id_ for key in stored for id_ in key)
        for (predicate, object_), size in stored.items():
            if texts[predicate] == RDF.type:
                counts.classes[texts[object_]] = size
            else:
                counts.properties[texts[predicate]] += size
        return counts

    def _rows_between(self, pairs: Numbers, *more: str) -> Numbers:
        subjects, objects = map(self.stored, ends_of(pairs))
        known = pair_keys(subjects, objects)[(subjects != NONE) & (objects != NONE)]
        return bulk.fetch_pairs(Statement, self._base, known, *QUAD_COLUMNS, *more)

    def _ids(self, numbers: Numbers) -> Numbers:
        stored = self.stored(numbers)
        ids: Numbers = stored[stored != NONE] + self._base
        return ids

    def _quads(self, rows: Numbers) -> Ids:
        return without_repeats(self.numbered(rows - self._base))

    def _catch_up(self) -> None:
        """Look up the terms that others have added to the table."""
        if added := self.terms.texts[len(self._stored) :]:
            found = self._look_up(added)
            self._own |= {number: self.terms[term] for term, number in found.items()}
            numbers = np.array([found.get(term, NONE) for term in added], np.int64)
            self._stored = np.concatenate([self._stored, numbers])

    def _look_up(self, terms: list[Term]) -> dict[Term, int]:
        known = self._store.compiled.numbers
        found = {term: known[term] for term in terms if term in known}
        others = [term for term in terms if term not in known]
        for start in range(0, len(others), _TERMS_AT_ONCE):
            # Each batch has its own `TermIds`, since the snapshot's would keep all the terms.
            ids = TermIds(self._store.kb).ids(others[start : start + _TERMS_AT_ONCE])
            found |= {term: id_ - self._base for term, id_ in ids.items()}
        return found

    def _remember(self, stored: dict[Term, int]) -> None:
        """Add these terms, which the table does not have yet, with the store's numbers."""
        if stored:
            self._own |= {number: self.terms[term] for term, number in stored.items()}
            self._stored = np.concatenate([self._stored, np.array(list(stored.values()), np.int64)])

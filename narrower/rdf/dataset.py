"""A set of RDF statements, with each term held once and statements as rows of integers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from narrower.arrays import NONE, Numbers, ends_of, pair_keys
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, Triple, has_own_datatype
from narrower.rdf.vocabulary import RDF

Ids = NDArray[np.int32]

SUBJECT, PREDICATE, OBJECT, GRAPH = range(4)
"""The columns of a row."""

_ROWS_AT_ONCE = 50_000


class TermTable(dict[Term, int]):
    """Numbers terms in the order in which they are first looked up. The default graph is 0.

    `table[term]` adds a term that is missing; `table.get(term)` does not.
    """

    def __init__(self, terms: Iterable[Term] = (DEFAULT_GRAPH,)) -> None:
        self.texts = list(terms)
        super().__init__(zip(self.texts, range(len(self.texts)), strict=True))

    def __missing__(self, term: Term) -> int:
        number = self[term] = len(self.texts)
        self.texts.append(term)
        return number


class TermCounts(NamedTuple):
    """The number of statements that use each term."""

    classes: Counter[Term]
    """By the object of `rdf:type`."""
    properties: Counter[Term]
    """By any other predicate."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """A set of RDF statements in memory. Iterating over it yields quads of N-Triples text.

    Datasets may share a term table, which only grows.
    """

    terms: TermTable
    quads: Ids
    """One row of subject, predicate, object and graph each, as `without_repeats` orders them."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    """What its reader noticed and the user should know."""

    @classmethod
    def of(
        cls, statements: Iterable[Triple | Quad], prefixes: Mapping[str, str] | None = None
    ) -> Self:
        terms = TermTable()
        return cls(terms, without_repeats(encode(statements, terms)), prefixes or {})

    def __len__(self) -> int:
        return len(self.quads)

    def __iter__(self) -> Iterator[Quad]:
        texts = self.terms.texts
        for start in range(0, len(self.quads), _ROWS_AT_ONCE):
            for s, p, o, g in self.quads[start : start + _ROWS_AT_ONCE].tolist():
                yield texts[s], texts[p], texts[o], texts[g]

    def triples(self) -> set[Triple]:
        """The statements of all graphs together."""
        text_of = self.terms.texts.__getitem__
        triples: set[Triple] = set()
        for start in range(0, len(self.quads), _ROWS_AT_ONCE):
            columns = self.quads[start : start + _ROWS_AT_ONCE, :3].T.tolist()
            triples.update(zip(*(map(text_of, column) for column in columns), strict=True))
        return triples

    def with_quads(self, quads: Ids) -> Self:
        """A dataset of these rows, in any order, over the same term table."""
        return replace(self, quads=without_repeats(quads))

    def edited(self, removed: Iterable[Quad] = (), added: Iterable[Triple | Quad] = ()) -> Self:
        kept = self.quads[~among(self.quads, encode(removed, self.terms))]
        return self.with_quads(np.concatenate([kept, encode(added, self.terms)]))

    # The rest makes it `IndexedData`, which says what each of these gives.

    def numbers(self, terms: Iterable[Term]) -> Ids:
        return np.array([self.terms[term] for term in terms if term in self.terms], np.int32)

    def ranks(self, numbers: Numbers) -> Numbers:
        return numbers

    def match(
        self,
        subjects: Numbers | None = None,
        predicates: Numbers | None = None,
        objects: Numbers | None = None,
    ) -> Ids:
        return self.quads[matching(self.quads, self.terms, subjects, predicates, objects)]

    def between(self, pairs: Numbers) -> Ids:
        near = self.match(ends_of(pairs)[0])
        return near[np.isin(pair_keys(near[:, SUBJECT], near[:, OBJECT]), pairs)]

    def degrees(self, nodes: Numbers, column: int) -> Numbers:
        quads = self.match(nodes) if column == SUBJECT else self.match(objects=nodes)
        if column == OBJECT:
            quads = quads[quads[:, PREDICATE] != self.terms.get(RDF.type, NONE)]
        keys = pair_keys(quads[:, column], quads[:, PREDICATE])
        keys, sizes = np.unique(keys, return_counts=True)
        return np.column_stack([*ends_of(keys), sizes])

    def term_counts(self) -> TermCounts:
        def counted(numbers: Numbers) -> Counter[Term]:
            sizes = np.bincount(numbers)
            return Counter({self.terms.texts[n]: int(sizes[n]) for n in np.flatnonzero(sizes)})

        typing = self.quads[:, PREDICATE] == self.terms.get(RDF.type, NONE)
        return TermCounts(
            counted(self.quads[typing, OBJECT]), counted(self.quads[~typing, PREDICATE])
        )

    def own_literals(self) -> Ids:
        texts = enumerate(self.terms.texts)
        return np.fromiter((number for number, text in texts if has_own_datatype(text)), np.int32)


def matching(quads: Numbers, terms: TermTable, *wanted: Numbers | None) -> NDArray[np.bool_]:
    """For each row, whether it has one of the wanted terms in each column that has any given."""
    chosen = np.ones(len(quads), bool)
    for column, numbers in enumerate(wanted):
        if numbers is not None:
            flags = np.zeros(len(terms), bool)
            flags[numbers] = True
            chosen &= flags[quads[:, column]]
    return chosen


def encode(statements: Iterable[Triple | Quad], terms: TermTable) -> Ids:
    rows = ((*statement, DEFAULT_GRAPH)[:4] for statement in statements)
    return np.fromiter((terms[term] for row in rows for term in row), np.int32).reshape(-1, 4)


def without_repeats(quads: Ids) -> Ids:
    """The distinct rows, ordered by subject, object, predicate and graph."""
    quads = quads[_order(quads)]
    first = np.ones(len(quads), dtype=bool)
    first[1:] = (quads[1:] != quads[:-1]).any(axis=1)
    return quads[first]


def among(quads: Ids, others: Ids) -> NDArray[np.bool_]:
    """For each row, whether it is one of the others. `quads` must have no repeats."""
    found = np.zeros(len(quads), dtype=bool)
    if len(quads) and len(others):
        near = np.flatnonzero(np.isin(quads[:, 0], others[:, 0]))
        both = np.concatenate([quads[near], others])
        order = _order(both)
        repeated = (both[order[1:]] == both[order[:-1]]).all(axis=1)
        # The sort is stable, so the first of two equal rows is ours.
        ours = order[:-1][repeated]
        found[near[ours[ours < len(near)]]] = True
    return found


def _order(quads: Ids) -> NDArray[np.intp]:
    subjects, predicates, objects, graphs = quads.T
    return np.lexsort(
        (predicates.astype(np.int64) << 32 | graphs, subjects.astype(np.int64) << 32 | objects)
    )

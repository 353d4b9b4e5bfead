"""A set of RDF statements, with each term held once and statements as rows of integers."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, Triple

Ids = NDArray[np.int32]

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


@dataclass(frozen=True, eq=False)
class Dataset:
    """Statements without repeats. Datasets may share a term table, which only grows."""

    terms: TermTable
    quads: Ids
    """One row of subject, predicate, object and graph for each statement."""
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
        return {quad[:3] for quad in self}


def encode(statements: Iterable[Triple | Quad], terms: TermTable) -> Ids:
    rows = ((*statement, DEFAULT_GRAPH)[:4] for statement in statements)
    return np.fromiter((terms[term] for row in rows for term in row), np.int32).reshape(-1, 4)


def without_repeats(quads: Ids) -> Ids:
    """The distinct rows, ordered by subject, object, predicate and graph."""
    wide = quads.astype(np.int64)
    quads = quads[np.lexsort((wide[:, 1] << 32 | wide[:, 3], wide[:, 0] << 32 | wide[:, 2]))]
    first = np.ones(len(quads), dtype=bool)
    first[1:] = (quads[1:] != quads[:-1]).any(axis=1)
    return quads[first]

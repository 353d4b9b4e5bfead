"""The search texts of all terms, which the database's own text index makes quick to find.

They are stored in blocks, one term to a line. Indexing a block costs far less than indexing its
terms one by one, since neighbours share most of their words. The index only names the blocks that
may hold a word. Their lines are tested here, so both databases give the same answer.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbstore.db import bulk
from kbstore.db.text import without_surrogates
from kbstore.db.text_index import containing
from kbstore.models import KnowledgeBase, SearchBlock
from narrower.arrays import Numbers
from narrower.rdf.terms import Term
from narrower.schema.search_text import search_text

_TERMS = 128
_BLOCKS_AT_ONCE = 1_000
_MOST_CHARACTERS = 100_000
_IRI, _BLANK = "\r", "\v\v\v"
"""They begin the lines of such terms, and no search text holds them."""
_MARKS = {"<": _IRI, "_": _BLANK}


def add(first: int, terms: Iterable[Term]) -> None:
    """Store the search texts of terms that have the ids from `first` on."""
    bulk.insert_rows(SearchBlock, ("id", "text"), blocks(first, terms))


def blocks(first: int, terms: Iterable[Term]) -> Iterator[tuple[int, str]]:
    """Yield the terms' search texts in blocks, each with the id of its first term."""
    rest = iter(terms)
    while some := list(islice(rest, _TERMS)):
        lines = [_MARKS.get(term[:1], "") + search_text(term) for term in some]
        text = "\n".join(lines)
        yield from [(first, text)] if len(text) <= _MOST_CHARACTERS else enumerate(lines, first)
        first += len(some)


def has_blank_nodes(kb: KnowledgeBase) -> bool:
    return containing(SearchBlock.objects.filter(id__range=kb.ids), [_BLANK]).exists()


class Found(NamedTuple):
    """Ids of terms, in order."""

    literals: Numbers
    iris: Numbers


def with_parts(
    kb: KnowledgeBase, parts: Sequence[str], tests: Sequence[Callable[[str], bool]] = ()
) -> Found:
    """The terms whose search text holds all these pieces of text, and passes the tests."""
    found = containing(SearchBlock.objects.filter(id__range=kb.ids), parts).order_by("id")
    rows = iter(found.values_list("id", "text"))
    ids, are_iris = [np.zeros(0, np.int64)], [np.zeros(0, bool)]
    while some := list(islice(rows, _BLOCKS_AT_ONCE)):
        lines = _Lines(some)
        numbers = reduce(partial(np.intersect1d, assume_unique=True), map(lines.with_part, parts))
        if tests:
            texts = lines.texts(numbers)
            numbers = numbers[np.array([all(test(t) for test in tests) for t in texts], bool)]
        ids.append(lines.ids(numbers))
        are_iris.append(lines.are_iris(numbers))
    every, is_iri = np.concatenate(ids), np.concatenate(are_iris)
    return Found(every[~is_iri], every[is_iri])


class _Lines:
    """The lines of some blocks as one array of bytes.

    A common word is in every block, and making a string of each line would then take several times
    as long as all the rest.
    """

    def __init__(self, blocks: Sequence[tuple[int, str]]) -> None:
        encoded = [text.encode() + b"\n" for _, text in blocks]
        self._text = b"".join(encoded)
        self._bytes = np.frombuffer(self._text, np.uint8)
        self._ends = np.flatnonzero(self._bytes == ord("\n"))
        self._starts = np.append(0, self._ends[:-1] + 1)
        self._first_ids = np.array([first for first, _ in blocks], np.int64)
        self._first_lines = np.searchsorted(self._ends, np.cumsum([0, *map(len, encoded[:-1])]))

    def with_part(self, part: str) -> Numbers:
        """The numbers of the lines that hold it."""
        sought = without_surrogates(part).encode()
        starts = np.flatnonzero(self._bytes[: -len(sought)] == sought[0])
        for offset, byte in enumerate(sought[1:], 1):
            starts = starts[self._bytes[starts + offset] == byte]
        has_it = np.zeros(len(self._ends), bool)
        has_it[np.searchsorted(self._ends, starts)] = True
        return np.flatnonzero(has_it)

    def texts(self, numbers: Numbers) -> Iterator[str]:
        spans = zip(self._starts[numbers].tolist(), self._ends[numbers].tolist(), strict=True)
        return (self._text[start:end].decode() for start, end in spans)

    def ids(self, numbers: Numbers) -> Numbers:
        block = np.searchsorted(self._first_lines, numbers, "right") - 1
        found: Numbers = self._first_ids[block] + numbers - self._first_lines[block]
        return found

    def are_iris(self, numbers: Numbers) -> NDArray[np.bool_]:
        found: NDArray[np.bool_] = self._bytes[self._starts[numbers]] == ord(_IRI)
        return found

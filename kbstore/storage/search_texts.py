"""The search texts of all terms, which the database's own text index makes quick to find.

They are stored in blocks, one term to a line. Indexing a block costs far less than indexing its
terms one by one, since neighbours share most of their words. The index only names the blocks that
may hold a word. Their lines are tested here, so both databases give the same answer.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from kbstore.db import bulk
from kbstore.db.text_index import containing
from kbstore.models import KnowledgeBase, SearchBlock
from narrower.arrays import Numbers
from narrower.rdf.terms import Term
from narrower.schema.search_text import search_text

_TERMS = 128
_MOST_CHARACTERS = 100_000
_IRI, _BLANK = "\r", "\v\v\v"
"""They begin the lines of such terms, and no search text holds them."""
_MARKS = {"<": _IRI, "_": _BLANK}


def add(first: int, terms: Iterable[Term]) -> None:
    """For terms that have the ids from `first` on."""
    bulk.insert_rows(SearchBlock, ("id", "text"), blocks(first, terms))


def blocks(first: int, terms: Iterable[Term]) -> Iterator[tuple[int, str]]:
    """Each with the id of its first term."""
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
    longest = max(parts, key=len)
    found = containing(SearchBlock.objects.filter(id__range=kb.ids), parts)
    # An IRI's id is negative for the moment.
    lines = {
        -id_ if line[0] == _IRI else id_: line
        for first, text in found.values_list("id", "text")
        for id_, line in enumerate(text.split("\n"), first)
        if longest in line
    }
    for part in {*parts} - {longest}:
        lines = {id_: line for id_, line in lines.items() if part in line}
    for test in tests:
        lines = {id_: line for id_, line in lines.items() if test(line)}
    ids = np.fromiter(lines, np.int64, len(lines))
    return Found(np.sort(ids[ids > 0]), np.sort(-ids[ids < 0]))

"""The terms that compete for an instance or a pair, laid out for arithmetic."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import Dimension, Nodes
from narrower.possibilities.reach import by_most_specific, most_specific
from narrower.ranking.lexicon import Lexicon
from narrower.rdf.terms import Term
from narrower.schema.glossary import Glossary
from narrower.schema.masks import Mask, bits, union
from narrower.schema.schema import Schema, Vocabulary

T = TypeVar("T")

_MANY_SIBLINGS = 150


class Case(NamedTuple):
    """An instance or a pair in one dimension. The masks are of that dimension's vocabulary."""

    dimension: Dimension
    nodes: Nodes
    certain: Mask
    candidates: Mask
    """The terms to score. They compete, so a term's score depends on which others are given."""


def contests(
    dimension: Dimension, vocabulary: Vocabulary, certain: Mask, candidates: Mask
) -> Iterator[tuple[Mask, Mask]]:
    """The sets of candidates that compete, each after what is certain for it.

    A record is mostly of one class, but each of its values has a narrower one of its own. Its
    sibling values compete together, but for those of a concept with very many: other records have
    the same ones, and laying them out again for each would take long.
    """
    if dimension.of_values:
        parts = by_most_specific(vocabulary, certain, candidates)
        yield from ((vocabulary.up[stated], below) for stated, below in parts.items())
        candidates &= ~union(parts.values())
        few: Mask = 0
        for number in reversed(vocabulary.in_order(certain)) if candidates else ():
            siblings = candidates & vocabulary.down[number]
            candidates &= ~siblings
            if siblings.bit_count() < _MANY_SIBLINGS:
                few |= siblings
            else:
                yield vocabulary.above(certain & vocabulary.down[number]), siblings
        candidates |= few
    if candidates:
        yield certain, candidates


class Terms:
    """What ranking keeps of one vocabulary for as long as the version lasts."""

    def __init__(self, schema: Schema, glossary: Glossary, vocabulary: Vocabulary) -> None:
        self.schema, self.glossary, self.vocabulary = schema, glossary, vocabulary
        self.lexicon = Lexicon(vocabulary, glossary)
        self._kept: dict[object, Any] = {}

    def kept(self, make: Callable[["Terms"], T]) -> T:
        """What a signal makes of these terms, made once."""
        if make not in self._kept:
            self._kept[make] = make(self)
        found: T = self._kept[make]
        return found


class Options:
    """Some candidates with what is certain. Equivalent terms share one **column**."""

    def __init__(self, terms: Terms, dimension: Dimension, certain: Mask, candidates: Mask) -> None:
        self.terms, self.dimension, self.certain = terms, dimension, certain
        self.vocabulary = vocabulary = terms.vocabulary
        columns: dict[Mask, list[Term]] = {}
        for number in sorted(bits(candidates), key=vocabulary.terms.__getitem__):
            columns.setdefault(vocabulary.equivalents[number], []).append(vocabulary.terms[number])
        self.members = list(columns.values())
        """For each column, its candidates."""
        self.numbers = [vocabulary.number[members[0]] for members in self.members]
        self.column = {n: column for column, group in enumerate(columns) for n in bits(group)}
        """By term number, also for the equivalents that are no candidates."""
        self.mask = vocabulary.of_numbers(self.column)
        self.candidates = np.array(list(bits(candidates)), np.intp)
        self.candidate_columns = np.array([self.column[n] for n in bits(candidates)], np.intp)
        self._kept: dict[object, Any] = {}

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def are_sibling_values(self) -> bool:
        """Whether these are values of which none lies below a most specific stated one."""
        narrower = self.vocabulary.refining(most_specific(self.vocabulary, self.certain))
        return self.dimension.of_values and bool(self.certain) and not self.mask & narrower

    def columns(self, terms: Mask) -> list[int]:
        """The columns of those of these terms that are among the options."""
        return sorted({self.column[number] for number in bits(terms & self.mask)})

    def flags(self, terms: Mask) -> Numbers:
        """For each column, 1 if it is among these terms, else 0."""
        flags = np.zeros(len(self), np.float32)
        flags[self.columns(terms)] = 1
        return flags

    def kept(self, make: Callable[["Options"], T]) -> T:
        """What a signal makes of these options, made once."""
        if make not in self._kept:
            self._kept[make] = make(self)
        found: T = self._kept[make]
        return found

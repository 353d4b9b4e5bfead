"""Questions and their options as integers, so that millions of scores can be summed in arrays.

An option's code holds, from the highest bits down, the dimension, the reach, the question's term
and the option's term. A question's code is that with 0 for the last. So in sorted codes each
question's options lie together. Codes hold under one schema only, which `Codes.layout` names.
"""

import sys
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple
from zlib import crc32

import numpy as np

from narrower.arrays import Numbers
from narrower.caching import cached
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, values_of
from narrower.possibilities.questions import Asked, QuestionKey, representative
from narrower.possibilities.reach import Reach
from narrower.schema.masks import Mask, bits
from narrower.schema.schema import Schema, Vocabulary

_TERM_BITS = 22
TERMS = 1 << _TERM_BITS
"""How many terms a hierarchy may have, and so how far apart the codes of two questions lie."""
_SIBLING = TERMS * TERMS
_DIMENSION = 2 * _SIBLING
_FIXED = (CLASSES, PROPERTIES)


class Spelled(NamedTuple):
    """An `Asked` as arrays."""

    options: Numbers
    """The codes of its options, in the order of their terms. Equivalent terms have one."""
    counted: Numbers
    """For each option, whether it counts in its question."""
    stated: Numbers
    """For each question, its code plus the number of the certain term that it refines."""
    refinements: Numbers
    """For each question, how many terms count in it."""

    def places(self, terms: Numbers) -> tuple[Numbers, Numbers]:
        """Positions among these terms' numbers and among the options, wherever they are equal."""
        own = terms_in(self.options)
        starts, stops = np.searchsorted(own, terms), np.searchsorted(own, terms, "right")
        given = np.repeat(np.arange(len(terms)), stops - starts)
        return given, starts[given] + np.arange(len(given)) - np.searchsorted(given, given)


class Codes:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.spelled = cached(self._spelled, lambda found: sum(map(sys.getsizeof, found)))

    @cached_property
    def layout(self) -> int:
        """A digest of how the terms are numbered."""
        schema = self.schema
        vocabularies = (schema.classes, schema.properties, schema.concepts)
        return crc32("\n".join(" ".join(each.terms) for each in vocabularies).encode())

    def of(self, key: QuestionKey) -> int | None:
        """The question's code under any name of its term, or None if the schema lacks that."""
        vocabulary = key.dimension.vocabulary(self.schema)
        number = vocabulary.number.get(key.term)
        predicate = key.dimension.predicate
        if number is None or (key.dimension.of_values and predicate not in self.schema.properties):
            return None
        reach = _SIBLING if key.reach == Reach.SIBLING else 0
        return self.of_dimension(key.dimension) + reach + representative(vocabulary, number) * TERMS

    def __getitem__(self, key: QuestionKey) -> int:
        code = self.of(key)
        assert code is not None
        return code

    def of_dimension(self, dimension: Dimension) -> int:
        if dimension in _FIXED:
            return _FIXED.index(dimension) * _DIMENSION
        return (len(_FIXED) + self.schema.properties.number[dimension.predicate or ""]) * _DIMENSION

    def dimension(self, code: int) -> Dimension:
        if (place := code // _DIMENSION) < len(_FIXED):
            return _FIXED[place]
        return values_of(self.schema.properties.terms[place - len(_FIXED)])

    def key(self, code: int) -> QuestionKey:
        """The key of the question that has this code, or this option."""
        dimension = self.dimension(code)
        term = dimension.vocabulary(self.schema).terms[code % _SIBLING // TERMS]
        return QuestionKey(dimension, term, Reach.SIBLING if code & _SIBLING else Reach.NARROWER)

    def _spelled(self, asked: Asked) -> Spelled:
        vocabulary = asked.dimension.vocabulary(self.schema)
        if asked.key and asked.stated:
            code = self[asked.key]
            terms = _one_of_each(vocabulary, asked.terms)
            whole = asked.counted == asked.terms
            counted = (
                np.ones(len(terms), bool) if whole else np.isin(terms, _numbers(asked.counted))
            )
            stated = np.array([code + vocabulary.number[asked.stated]])
            return Spelled(code + terms, counted, stated, np.array([asked.counted.bit_count()]))
        first = self.of_dimension(asked.dimension) + _SIBLING
        parts, left = [], asked.terms
        for stated_number, highest in _by_nearest_certain(vocabulary, asked):
            leaves = _numbers(highest & vocabulary.leaves)
            codes, ones = first + leaves * TERMS, np.ones(len(leaves), np.int64)
            parts.append((codes + leaves, ones > 0, codes + stated_number, ones))
            for number in bits(highest & ~vocabulary.leaves):
                code, below = first + number * TERMS, vocabulary.down[number] & asked.terms
                terms, size = _one_of_each(vocabulary, below), (below & left).bit_count()
                counted = np.isin(terms, _numbers(below & left))
                parts.append(
                    (code + terms, counted, np.array([code + stated_number]), np.array([size]))
                )
                left &= ~below
        options, counted, stated, sizes = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(terms_in(options), kind="stable")
        return Spelled(options[order], counted[order], stated, sizes)


def _numbers(terms: Mask) -> Numbers:
    return np.fromiter(bits(terms), np.int64)


def _one_of_each(vocabulary: Vocabulary, terms: Mask) -> Numbers:
    others = (n for n in bits(terms & ~vocabulary.leaves) if n != representative(vocabulary, n))
    return _numbers(terms & ~vocabulary.of_numbers(others))


def _by_nearest_certain(vocabulary: Vocabulary, asked: Asked) -> Iterator[tuple[int, Mask]]:
    """The terms that name long shots, each under the number of a lowest term that it refines."""
    left = asked.highest
    for certain in (asked.certain & vocabulary.live, asked.certain & ~vocabulary.live):
        for number in reversed(vocabulary.in_order(certain)):
            if found := left and left & vocabulary.refining(vocabulary.only(number)):
                yield number, found
                left &= ~found


def questions_in(codes: Numbers) -> Numbers:
    return codes & -TERMS


def terms_in(codes: Numbers) -> Numbers:
    """The numbers of the options' terms."""
    return codes & TERMS - 1


def dimensions_in(codes: Numbers) -> Numbers:
    return codes & -_DIMENSION


def own_terms_in(codes: Numbers) -> Numbers:
    """The numbers of the terms that name the questions."""
    return terms_in(codes >> _TERM_BITS)


def are_siblings(codes: Numbers) -> Numbers:
    found: Numbers = codes & _SIBLING != 0
    return found

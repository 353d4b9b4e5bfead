"""Where in a hierarchy the data is specific, and where work is left.

A **branch** is a term with all that lies below it. An instance counts once in each branch that it
is certain for, with the most work that it has left there. So a gallery's picture of a ship can be
done under *people* and still have a question under *transport*.
"""

from collections.abc import Iterator
from enum import IntEnum
from heapq import heappop, heappush
from itertools import chain
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers, distinct, ranges
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits
from narrower.schema.runs import runs_of
from narrower.schema.schema import Vocabulary

_MOST_CHILDREN = 5
_FEWEST_AT_THE_TOP = 8


class Work(IntEnum):
    """What is left to decide, from the least to the most."""

    NONE = 0
    LONG_SHOTS = 1
    QUESTION = 2


class Branch(NamedTuple):
    term: Term
    depth: int
    specific: int
    with_long_shots: int
    with_questions: int
    """These three are numbers of instances, or of links, and each is in exactly one."""
    has_more: bool
    """Whether the data uses branches directly below it that the outline leaves out."""

    @property
    def size(self) -> int:
        return self.specific + self.with_long_shots + self.with_questions


class Outline(NamedTuple):
    branches: list[Branch]
    """In the order of a tree."""
    left_out: int
    """How many more branches its first level has."""


class Placements:
    """The terms at which the data stands.

    Each row has a term's number, a holder and its `Work` there. A holder is an instance or a
    profile, numbered from 0, and `sizes` says how many each stands for.
    """

    def __init__(self, vocabulary: Vocabulary, rows: Numbers, sizes: Numbers) -> None:
        self._vocabulary, self._sizes = vocabulary, sizes
        self._terms, self._holders, self._work = rows[np.argsort(rows[:, 0], kind="stable")].T
        used = vocabulary.of_numbers(distinct(self._terms).tolist())
        self._used = vocabulary.above(used) & vocabulary.candidates
        self._known_spans: dict[int, Numbers] = {}
        weights = sizes[self._holders]
        by_work = [weights * (self._work == work) for work in reversed(Work)]
        self._running = np.cumsum(np.pad(np.stack(by_work, axis=1), ((1, 0), (0, 0))), axis=0)

    def outline(self, most: int, under: Term = "") -> Outline:
        """At most so many branches below a term or the top. Those with most work are unfolded."""
        vocabulary = self._vocabulary
        first = self._ranked(
            self._children(vocabulary.number[under]) if under else vocabulary.highest(self._used)
        )
        with_work = sum(any(self._weight(number)[:-1]) for number in first[:most])
        top = first[: min(max(with_work, _FEWEST_AT_THE_TOP), most)]
        shown, below = set(top), dict[int, list[int]]()
        waiting = sorted((self._weight(number), number) for number in top)
        while waiting and (room := min(most - len(shown), _MOST_CHILDREN)) > 1:
            _, parent = heappop(waiting)
            children = self._ranked(self._children(parent))
            below[parent] = [number for number in children if number not in shown][:room]
            shown.update(below[parent])
            for number in below[parent]:
                heappush(waiting, (self._weight(number), number))

        def walk(numbers: list[int], depth: int) -> Iterator[Branch]:
            counts = {number: self._counts(number) for number in numbers}
            for number in sorted(numbers, key=lambda n: counts[n][::-1], reverse=True):
                has_more = not shown.issuperset(self._distinct(self._children(number)))
                yield Branch(vocabulary.terms[number], depth, *counts[number], has_more)
                yield from walk(below.get(number, []), depth + 1)

        return Outline(list(walk(top, 0)), len(first) - len(top))

    def _children(self, number: int) -> Mask:
        return self._vocabulary.children(number) & self._used

    def _distinct(self, terms: Mask) -> Iterator[int]:
        return bits(self._vocabulary.one_of_each(terms, self._vocabulary.live))

    def _ranked(self, terms: Mask) -> list[int]:
        names = self._vocabulary.terms
        return sorted(self._distinct(terms), key=lambda n: (self._weight(n), names[n]))

    def _spans(self, number: int) -> Numbers:
        """Where the branch's rows start and stop."""
        if number not in self._known_spans:
            bounds = chain.from_iterable(runs_of(self._vocabulary.down[number]))
            found = self._terms.searchsorted(np.fromiter(bounds, self._terms.dtype))
            self._known_spans[number] = found.reshape(-1, 2)
        return self._known_spans[number]

    def _weight(self, number: int) -> tuple[int, ...]:
        """A sort key that puts the heaviest branch first.

        To be quick it counts rows, not holders.
        """
        starts, stops = self._spans(number).T
        return tuple((self._running[starts] - self._running[stops]).sum(axis=0).tolist())

    def _counts(self, number: int) -> tuple[int, int, int]:
        starts, stops = self._spans(number).T
        rows = ranges(starts, stops - starts)
        holders, work = self._holders[rows], self._work[rows]
        most = np.full(len(self._sizes), -1, np.int8)
        for each in Work:
            most[holders[work == each]] = each
        none, long_shots, questions = (int(self._sizes[most == each].sum()) for each in Work)
        return none, long_shots, questions

"""What curators decided for instances that are only similar."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from narrower.possibilities.desk import Verdict
from narrower.ranking.evidence import Example, Facts
from narrower.ranking.lexicon import Shortlist
from narrower.ranking.names import LONGEST_TEXT, name_of
from narrower.ranking.weights import Floats
from narrower.ranking.words import without_number, words_of
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import bits

Traits = frozenset[tuple[int, str | int]]


def name_traits(ends: Sequence[Facts]) -> Traits:
    """The words of an instance's name and label, or of those of a pair's two ends."""
    return frozenset(
        (position, without_number(word))
        for position, end in enumerate(ends)
        for text in (name_of(end.term), end.label[:LONGEST_TEXT])
        for word in words_of(text)
    )


def shape_traits(ends: Sequence[Facts]) -> Traits:
    """The properties that it has, and those that point to it."""
    bases = [end.profile.basis for end in ends]
    roles = (mask for basis in bases for mask in (basis.subject_of, basis.object_of))
    return frozenset((role, number) for role, mask in enumerate(roles) for number in bits(mask))


class Likenesses:
    """Cosine similarity to each of some sets of traits, with rare traits counting for more."""

    def __init__(self, sets: Sequence[Traits]) -> None:
        self._size = len(sets)
        holders = defaultdict(list)
        for row, traits in enumerate(sets):
            for trait in traits:
                holders[trait].append(row)
        self._holders = {trait: np.array(rows) for trait, rows in holders.items()}
        self._norms = np.array([self._norm(traits) for traits in sets])

    def to(self, traits: Traits) -> Floats:
        shared = np.zeros(self._size)
        for trait in traits & self._holders.keys():
            shared[self._holders[trait]] += self._weight(trait)
        similarities: Floats = shared / (self._norms * self._norm(traits))
        return similarities

    def _weight(self, trait: tuple[int, str | int]) -> float:
        return math.log(1 + (self._size + 1) / (len(self._holders.get(trait, ())) + 1)) ** 2

    def _norm(self, traits: Traits) -> float:
        return math.sqrt(math.fsum(map(self._weight, traits))) or 1


class Resemblance(NamedTuple):
    """For each concept, from 0 to 1."""

    by_name: Floats
    """How like this one's name is the nearest for which it was accepted."""
    by_shape: Floats
    """Its share of what was accepted for instances with much the same properties."""
    in_use: Floats
    """Whether it was accepted for anything."""
    rejected: Floats
    """How like this one's name is the nearest for which it was rejected."""


class Examples:
    """The sampled decisions on one hierarchy's terms."""

    def __init__(self, hierarchy: Hierarchy, examples: Iterable[Example]) -> None:
        self._hierarchy = hierarchy
        known = [example for example in examples if example.term in hierarchy]
        ends = [[e.subject, e.object] if e.object else [e.subject] for e in known]
        self._numbers = [hierarchy.number[example.term] for example in known]
        self._accepted = np.array([example.verdict is Verdict.ACCEPT for example in known], bool)
        self._names = Likenesses([name_traits(each) for each in ends])
        self._shapes = Likenesses([shape_traits(each) for each in ends])
        self._places: dict[Shortlist, np.ndarray] = {}

    def resemblance(self, shortlist: Shortlist, ends: Sequence[Facts]) -> Resemblance:
        found = Resemblance(*np.zeros((4, len(shortlist))))
        if not self._numbers:
            return found
        if shortlist not in self._places:
            self._places[shortlist] = np.array([shortlist.place.get(n, -1) for n in self._numbers])
        places = self._places[shortlist]
        accepted, rejected = (places >= 0) & self._accepted, (places >= 0) & ~self._accepted
        names = self._names.to(name_traits(ends)) ** 2
        shapes = self._shapes.to(shape_traits(ends))[accepted] ** 4
        np.maximum.at(found.by_name, places[accepted], names[accepted])
        np.add.at(found.by_shape, places[accepted], shapes / (shapes.sum() + 1))
        found.in_use[places[accepted]] = 1
        np.maximum.at(found.rejected, places[rejected], names[rejected])
        return found

"""How alike instances, or pairs, are in their names and in their properties."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache

import numpy as np

from narrower.ranking.evidence import Facts
from narrower.ranking.names import own_words
from narrower.ranking.weights import Floats
from narrower.ranking.words import without_number
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits


def name_traits(ends: Sequence[Facts]) -> frozenset[tuple[int, str]]:
    """The words of each end's name and label, without their numbers."""
    return _name_traits(*((end.term, end.label) for end in ends))


def shape_traits(ends: Sequence[Facts]) -> frozenset[tuple[int, int]]:
    """The properties that each end has, and those that point to it."""
    bases = [end.profile.basis for end in ends]
    return _shape_traits(*(mask for basis in bases for mask in (basis.subject_of, basis.object_of)))


# The same examples come back for page after page.
@lru_cache(4096)
def _name_traits(*ends: tuple[Term, str]) -> frozenset[tuple[int, str]]:
    return frozenset(
        (position, without_number(word))
        for position, end in enumerate(ends)
        for words in own_words(*end)
        for word in words
    )


@lru_cache(4096)
def _shape_traits(*roles: Mask) -> frozenset[tuple[int, int]]:
    return frozenset((role, number) for role, mask in enumerate(roles) for number in bits(mask))


class TraitIndex:
    """Cosine similarity to each of some sets of traits, with rare traits counting for more."""

    def __init__(self, sets: Sequence[frozenset[Hashable]]) -> None:
        holders = defaultdict(list)
        for row, traits in enumerate(sets):
            for trait in traits:
                holders[trait].append(row)
        self._holders = {trait: np.array(rows) for trait, rows in holders.items()}
        self._unseen = _weight(0, len(sets))
        self._weights = {trait: _weight(len(rows), len(sets)) for trait, rows in holders.items()}
        self._norms = np.array([self._norm(traits) for traits in sets])

    def similarities(self, traits: frozenset[Hashable]) -> Floats:
        shared = np.zeros_like(self._norms)
        for trait in traits & self._holders.keys():
            shared[self._holders[trait]] += self._weights[trait]
        # Sets have no fixed order, so the last digits would differ from one run to the next.
        similarities: Floats = (shared / (self._norms * self._norm(traits))).round(6)
        return similarities

    def _norm(self, traits: frozenset[Hashable]) -> float:
        return math.sqrt(sum(self._weights.get(trait, self._unseen) for trait in traits)) or 1


def _weight(holders: int, sets: int) -> float:
    """The square of a smoothed inverse document frequency."""
    return math.log(1 + (sets + 1) / (holders + 1)) ** 2

"""What curators decided for instances that are only similar."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from narrower.decisions.decision import Verdict
from narrower.ranking.evidence import Example, Facts
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.shortlist import Shortlist
from narrower.ranking.similarity import TraitIndex, name_traits, shape_traits
from narrower.ranking.weights import Floats

_NEAREST = 8
_FAINT = 0.1
"""Less than this is no evidence."""


class Resemblance(NamedTuple):
    """For each concept, from 0 to 1."""

    similar_name: Floats
    """How like this name is the nearest for which it was accepted."""
    same_terms: Floats
    """The same, among names that differ from this only in words that mean nothing here."""
    similar_shape: Floats
    """Its share of what was accepted for instances with much the same properties."""
    rejected: Floats
    """How like this name is the nearest for which it was rejected."""


class Examples:
    """The sampled decisions on one hierarchy's terms."""

    def __init__(self, lexicon: Lexicon, examples: Iterable[Example]) -> None:
        self._speller = lexicon.speller
        known = [example for example in examples if example.term in lexicon.hierarchy]
        ends = [[e.subject, e.object] if e.object else [e.subject] for e in known]
        self._numbers = [lexicon.hierarchy.number[example.term] for example in known]
        self._accepted = np.array([example.verdict is Verdict.ACCEPT for example in known], bool)
        self._name_traits = [name_traits(each) for each in ends]
        self._names = TraitIndex(self._name_traits)
        self._shapes = TraitIndex([shape_traits(each) for each in ends])
        self._concepts = lru_cache(256)(self._concepts_in)

    def resemblance(self, shortlist: Shortlist, ends: Sequence[Facts]) -> Resemblance:
        measures = np.zeros((len(Resemblance._fields), len(shortlist)))
        found = Resemblance(*measures)
        concepts = self._concepts(shortlist)
        if (concepts >= 0).any():
            traits = name_traits(ends)
            # Powers keep the near and silence the far.
            names = self._names.similarities(traits) ** 2
            shapes = self._shapes.similarities(shape_traits(ends)) ** 4
            accepted, rejected = (concepts >= 0) & self._accepted, (concepts >= 0) & ~self._accepted
            np.maximum.at(found.similar_name, concepts[accepted], names[accepted])
            np.maximum.at(found.rejected, concepts[rejected], names[rejected])
            votes = shapes[accepted] / (shapes[accepted].sum() + 1)
            np.add.at(found.similar_shape, concepts[accepted], votes)
            for row in _nearest(names * accepted):
                if not any(self._is_telling(word) for _, word in traits ^ self._name_traits[row]):
                    concept = concepts[row]
                    found.same_terms[concept] = max(found.same_terms[concept], names[row] ** 0.5)
            measures[measures < _FAINT] = 0
        return found

    def _concepts_in(self, shortlist: Shortlist) -> NDArray[np.intp]:
        """For each example, the concept of its term, or -1 if that is no candidate."""
        return np.array(
            [shortlist.concept_of_number.get(number, -1) for number in self._numbers], np.intp
        )

    def _is_telling(self, word: str) -> bool:
        return len(word) > 2 and bool(self._speller.loose(word))


def _nearest(similarities: Floats) -> list[int]:
    rows = np.argsort(-similarities, kind="stable")[:_NEAREST]
    nearest: list[int] = rows[similarities[rows] >= _FAINT].tolist()
    return nearest

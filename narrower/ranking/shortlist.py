"""The candidates of one instance or pair, laid out for arithmetic."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np

from narrower.ranking.lexicon import Lexicon
from narrower.ranking.weights import Floats
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits, union


class Shortlist:
    """It depends on the candidates alone, so instances of one profile share it.

    Equivalent terms are one *concept*, which goes by the names of all. A *slot* is one word of one
    name; slots are in order of concept, name and word.
    """

    def __init__(self, lexicon: Lexicon, terms: Sequence[Term]) -> None:
        hierarchy = lexicon.hierarchy
        places: dict[Mask, int] = {}
        groups = (hierarchy.equivalents[hierarchy.number[term]] for term in terms)
        self.concept_of_term = np.array([places.setdefault(group, len(places)) for group in groups])
        self._members = union(places)
        self._ancestors = [hierarchy.up[next(bits(group))] for group in places]
        self.concept_of_number = {n: place for group, place in places.items() for n in bits(group)}

        named = [
            (place, name)
            for n, place in self.concept_of_number.items()
            for name in lexicon.names[n]
        ]
        self.names = [name for _, name in named]
        self.concept_of_name = np.array([place for place, _ in named])
        self.first_names = self.concept_of_name.searchsorted(np.arange(len(places)))
        lengths = [len(name) for name in self.names]
        self.first_slots = [0, *accumulate(lengths)]
        self.name_of_slot = np.repeat(np.arange(len(named)), lengths)
        slots = [word for name in self.names for word in name]
        self.words = {word: number for number, word in enumerate(dict.fromkeys(slots))}
        self.word_of_slot = np.array([self.words[word] for word in slots], np.intp)
        self.rarity_of_slot = np.array([lexicon.rarity[word] for word in slots])
        self.initials = "".join(word[0] for word in slots)
        self.footing = lru_cache(16)(self._footing)

    def __len__(self) -> int:
        return len(self._ancestors)

    def among(self, terms: Mask) -> list[int]:
        """The concepts of those of these terms that are candidates."""
        return [self.concept_of_number[number] for number in bits(terms & self._members)]

    def flags(self, terms: Mask) -> Floats:
        """For each concept, 1 if it is among these terms, else 0."""
        flags = np.zeros(len(self))
        flags[self.among(terms)] = 1
        return flags

    def _footing(self, certain: Mask) -> Floats:
        """For each concept, the share of the certain terms that are above it."""
        above = [(ancestors & certain).bit_count() for ancestors in self._ancestors]
        shares: Floats = np.array(above) / max(certain.bit_count(), 1)
        return shares

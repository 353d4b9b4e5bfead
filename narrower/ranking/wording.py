"""How far the words around an instance bear out the names of its candidates."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from narrower.ranking.clues import Clues, Source
from narrower.ranking.shortlist import Shortlist
from narrower.ranking.spelling import Matches, Speller
from narrower.ranking.weights import Floats
from narrower.ranking.words import without_number

_ACRONYM = {2: 0.3, 3: 0.7, 4: 0.8, 5: 0.8}
"""The strength of initials by their number, since a few letters match by chance."""


class Wording:
    """Each concept is judged by whichever of its names is best supported."""

    def __init__(self, speller: Speller, shortlist: Shortlist, clues: Clues) -> None:
        self._shortlist = shortlist
        self._quotes: dict[tuple[Source, str], str] = {}
        self._acronyms: dict[int, str] = {}
        strengths = np.zeros((len(Source), len(shortlist.words)))
        for source, words in clues.words.items():
            self._match(source, _readings(speller, source, words), strengths[source])
        support = strengths[:, shortlist.word_of_slot]
        self._match_acronyms(clues.words[Source.NAME], support[Source.NAME])

        is_news = np.ones(len(shortlist.words))
        is_news[[shortlist.words[word] for word in clues.given if word in shortlist.words]] = 0
        self._news = news = is_news[shortlist.word_of_slot]
        worth = news * shortlist.rarity_of_slot
        # What each source adds to those before it.
        self._gains = support.copy()
        self._gains[1:] = (support[1:] - np.maximum.accumulate(support[:-1])).clip(min=0)
        found = np.array([self._by_name(gain * worth) for gain in self._gains])
        claimed = self._by_name(worth)
        named = self._by_name(news * support[Source.NAME])
        # Roughly as the weights have it, but a choice that depended on them could not be fitted.
        merits = np.where(found.any(axis=0), 2 * named + found.sum(axis=0) - claimed, -np.inf)
        self._best_names = best = self._best(merits)

        self.found: Floats = found[:, best]
        """For each source and concept, the rarity of the words that it supports."""
        self.claimed: Floats = claimed[best]
        self.named: Floats = named[best]

    def quotes(self, concept: int) -> dict[Source, list[str]]:
        """The words of the data that support the concept."""
        quotes: dict[Source, list[str]] = {}
        name = int(self._best_names[concept])
        for slot, word in enumerate(self._shortlist.names[name], self._shortlist.first_slots[name]):
            source = self._sources[slot]
            if source is Source.NAME or (source is not None and self._news[slot]):
                acronym = self._acronyms.get(slot) if source is Source.NAME else None
                quote = acronym or self._quotes[source, word]
                if quote not in quotes.setdefault(source, []):
                    quotes[source].append(quote)
        return quotes

    @cached_property
    def _sources(self) -> list[Source | None]:
        """For each slot, the source that adds most to its support."""
        sources = (*Source, None)
        best = np.where(self._gains.any(axis=0), self._gains.argmax(axis=0), len(Source))
        return [sources[number] for number in best.tolist()]

    def _match(
        self, source: Source, readings: Iterator[tuple[str, Matches]], strengths: Floats
    ) -> None:
        numbers = self._shortlist.words
        for quote, matches in readings:
            for word, strength in matches.items():
                if word in numbers and strength > strengths[numbers[word]]:
                    strengths[numbers[word]] = strength
                    self._quotes[source, word] = quote if quote == word else without_number(quote)

    def _match_acronyms(self, words: Sequence[str], support: Floats) -> None:
        """`rat` supports return, air and temperature where a name has them in a row."""
        initials, name_of_slot = self._shortlist.initials, self._shortlist.name_of_slot
        for word in dict.fromkeys(map(without_number, words)):
            strength = _ACRONYM.get(len(word))
            start = -1
            while strength and (start := initials.find(word, start + 1)) >= 0:
                slots = range(start, start + len(word))
                if (
                    word not in self._shortlist.words
                    and name_of_slot[start] == name_of_slot[slots[-1]]
                ):
                    for slot in slots:
                        if strength > support[slot]:
                            support[slot], self._acronyms[slot] = strength, word

    def _by_name(self, slots: Floats) -> Floats:
        return np.bincount(self._shortlist.name_of_slot, slots).astype(float)

    def _best(self, merits: Floats) -> NDArray[np.intp]:
        """For each concept, its name of the greatest merit."""
        order = np.lexsort((-merits, self._shortlist.concept_of_name))
        best: NDArray[np.intp] = order[self._shortlist.first_names]
        return best


def _readings(
    speller: Speller, source: Source, words: Sequence[str]
) -> Iterator[tuple[str, Matches]]:
    """Each piece of the data with the ontology's words that it may stand for."""
    match = speller.loose if source <= Source.CONTEXT else speller.close
    yield from ((word, match(word)) for word in words)
    if source is Source.NAME:
        # The ontology may write as one word, or as initials, what the data spells out.
        yield from ((f"{a} {b}", {a + b: 1.0}) for a, b in pairwise(words))
        for length in (3, 4):
            for start in range(len(words) - length + 1):
                run = words[start : start + length]
                yield " ".join(run), {"".join(word[0] for word in run): _ACRONYM[length]}

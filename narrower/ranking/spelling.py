"""Which of an ontology's words a word in the data may stand for. It knows no language."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA, LCSseq, Prefix

from narrower.ranking.words import without_number

Matches = Mapping[str, float]
"""Words of the ontology, each with a strength up to 1."""

_STEM = 0.85  # heating, heater
_PREFIX = 0.85  # temp, temperature
_MISSPELT = 0.7  # temprature
_CONTRACTION = 0.6  # vlv, valve
_TWO_LETTERS = 0.35  # sp, setpoint
_PART = 0.7  # A share of the part's own strength: occsensor, sensor.

_SHORTEST_PART = 3
_SHORTEST_STEM = 4
_LONGEST_COMPOUND = 32
_REMEMBERED = 16_384


class Speller:
    def __init__(self, words: Iterable[str]) -> None:
        self._words = sorted(words)
        self._known = frozenset(self._words)
        self._starting: dict[str, list[str]] = defaultdict(list)
        for word in self._words:
            for start in {word[:1], word[:_SHORTEST_PART]}:
                self._starting[start].append(word)
        self.close = lru_cache(_REMEMBERED)(self._close)
        self.loose = lru_cache(_REMEMBERED)(self._loose)

    def _close(self, word: str) -> Matches:
        """The word itself, and those that differ from it only in their endings."""
        word = self._plain(word)
        matches = {word: 1.0} if word in self._known else {}
        if len(word) >= _SHORTEST_STEM:
            for other in self._starting.get(word[:_SHORTEST_PART], ()):
                if other != word and _share_a_stem(word, other):
                    matches[other] = _STEM
        return matches

    def _loose(self, word: str) -> Matches:
        """Also those that it abbreviates, misspells or is compounded of, as names do."""
        word = self._plain(word)
        found = [*self.close(word).items(), *self._parts(word)]
        if word not in self._known:
            found += [*self._expansions(word), *self._corrections(word)]
        return dict(sorted(found, key=lambda match: match[1]))

    def _plain(self, word: str) -> str:
        return word if word in self._known else without_number(word)

    def _expansions(self, word: str) -> Iterator[tuple[str, float]]:
        if len(word) < 2:
            return
        for other in self._starting.get(word[0], ()):
            if LCSseq.similarity(word, other) == len(word):
                if len(word) == 2:
                    yield other, _TWO_LETTERS
                else:
                    yield other, _PREFIX if other.startswith(word) else _CONTRACTION

    def _corrections(self, word: str) -> Iterator[tuple[str, float]]:
        if len(word) > _SHORTEST_STEM + 1:
            near = process.extract(word, self._words, scorer=OSA.distance, score_cutoff=1)
            yield from ((other, _MISSPELT) for other, _, _ in near)

    def _parts(self, word: str) -> Iterator[tuple[str, float]]:
        """The words that it is made of, and the compounds that it is part of."""
        if len(word) > _LONGEST_COMPOUND:
            return
        for start in range(len(word)):
            for stop in range(start + _SHORTEST_PART, len(word) + 1):
                part, at_an_end = word[start:stop], start == 0 or stop == len(word)
                # Short words turn up inside long ones by chance.
                if part != word and part in self._known and (at_an_end or len(part) > 3):
                    yield from ((other, _PART * s) for other, s in self.close(part).items())
                    for rest in () if word in self._known else (word[:start], word[stop:]):
                        yield from ((other, _PART * s) for other, s in self._expansions(rest))
        if len(word) >= _SHORTEST_STEM:
            yield from ((other, _PART * _STEM) for other in self._words if word in other)


def _share_a_stem(first: str, second: str) -> bool:
    shared = Prefix.similarity(first, second)
    ending = max(len(first), len(second)) - shared
    return shared >= _SHORTEST_STEM and ending <= max(3, shared - 2)

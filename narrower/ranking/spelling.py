"""Which of an ontology's words a word in the data may stand for. It knows no language."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import pairwise

from rapidfuzz import process
from rapidfuzz.distance import OSA, LCSseq, Prefix

from narrower.ranking.words import without_number

Matches = Mapping[str, float]
"""Words of the ontology, each with a strength up to 1."""

_INFLECTED = 0.92  # prints, print: endings that the ontology's own words often differ by
_STEM = 0.75  # heating, heater
_PREFIX = 0.85  # temp, temperature
_SHORT_PREFIX = 0.7  # occ, occupancy
_MISSPELT = 0.7  # temprature
_CONTRACTION = 0.6  # vlv, valve
_PART = 0.8  # A share of the part's own strength: occsensor, sensor.
_HEAD = 0.55  # A share too: reheat, heat.
INITIALS = 0.75  # rat, return air temperature

SHORTEST_PART = 3
_SHORTEST_STEM = 4
_LONGEST_ENDING = 3
_LONGEST_COMPOUND = 40
_USUAL = 3
"""So many pairs of words must differ by two endings for these to count as inflections."""
_MOST_READINGS = 4
_REMEMBERED = 65_536


class Style(IntEnum):
    """How freely a text abbreviates."""

    PROSE = 0
    LABEL = 1
    CODE = 2
    """An identifier, such as `AHU1_RAT`."""


class Speller:
    def __init__(self, names: Iterable[Sequence[str]], prose: Collection[str]) -> None:
        """`prose` are other words that the ontology uses. A real word is no abbreviation."""
        self._names = list(names)
        self._known = frozenset(word for name in self._names for word in name)
        self._real = self._known.union(prose)
        self._starting: dict[str, list[str]] = defaultdict(list)
        for word in sorted(self._known):
            for start in {word[:1], word[:SHORTEST_PART]}:
                self._starting[start].append(word)
        self.matches = lru_cache(_REMEMBERED)(self._matches)

    def _matches(self, word: str, style: Style) -> Matches:
        word = word if word in self._known else without_number(word)
        found = [*self._forms(word)]
        if len(word) >= SHORTEST_PART and word not in self._known:
            found += self._parts(word, style)
            if style and word not in self._real:
                found += [*self._expansions(word, style), *self._corrections(word)]
        elif style is Style.CODE:
            found += self._heads(word)
        return dict(sorted(found, key=lambda match: match[1]))

    def _forms(self, word: str) -> Iterator[tuple[str, float]]:
        """The word itself, and those that differ from it only in their endings."""
        if word in self._known:
            yield word, 1.0
        for other in self._starting.get(word[:SHORTEST_PART], ()) if len(word) > 2 else ():
            shared = Prefix.similarity(word, other)
            ending = max(len(word), len(other)) - shared
            if not 0 < ending <= max(_LONGEST_ENDING, shared - 2):
                continue
            is_usual = _endings(word, other) in self._inflections
            if is_usual and (shared >= _SHORTEST_STEM or ending == 1):
                yield other, _INFLECTED if ending == 1 else _PREFIX
            elif shared > _SHORTEST_STEM or (shared == _SHORTEST_STEM and word not in self._real):
                yield other, _STEM
            elif shared == min(len(word), len(other)) >= _SHORTEST_STEM:
                yield other, _CONTRACTION

    @cached_property
    def _inflections(self) -> set[tuple[str, str]]:
        """Learned from words that follow each other in the alphabet."""
        pairs = Counter(
            _endings(first, second)
            for first, second in pairwise(sorted(filter(str.isalpha, self._real)))
            if Prefix.similarity(first, second) >= _SHORTEST_STEM
        )
        least = max(_USUAL, pairs.total() / 100)
        return {endings for endings, times in pairs.items() if times >= least}

    def _expansions(self, word: str, style: Style) -> Iterator[tuple[str, float]]:
        if len(word) < SHORTEST_PART or (len(word) == SHORTEST_PART and style < Style.CODE):
            return
        for other in self._starting.get(word[0], ()):
            if other.startswith(word):
                yield other, _PREFIX if len(word) > SHORTEST_PART else _SHORT_PREFIX
            elif style is Style.CODE and LCSseq.similarity(word, other) == len(word):
                yield other, _CONTRACTION
        runs = self._runs.get(word, ()) if style is Style.CODE else ()
        if len(runs) <= _MOST_READINGS:
            yield from ((other, INITIALS) for run in sorted(runs) for other in run)

    @cached_property
    def _runs(self) -> Mapping[str, Collection[tuple[str, ...]]]:
        """The runs of three or four words in the names, by their initials."""
        runs = defaultdict(set)
        for name in self._names:
            for initials, run in initialisms(name):
                runs[initials].add(run)
        return runs

    def _corrections(self, word: str) -> Iterator[tuple[str, float]]:
        """A slip seldom changes the first letter, and another word often does: reheat, preheat."""
        if len(word) > _SHORTEST_STEM + 2:
            others = self._starting.get(word[0], ())
            near = process.extract(word, others, scorer=OSA.distance, score_cutoff=1)
            yield from ((other, _MISSPELT) for other, _, _ in near)

    def _heads(self, word: str) -> Iterator[tuple[str, float]]:
        """A known word still says a little for the word that it ends in: reheat, heating."""
        for start in range(2, len(word) - _SHORTEST_STEM + 1):
            if word[start:] in self._known:
                yield from ((other, _HEAD * s) for other, s in self._forms(word[start:]))

    def _parts(self, word: str, style: Style) -> Iterator[tuple[str, float]]:
        """The words that it is made of. Short words turn up inside long ones by chance."""
        if len(word) > _LONGEST_COMPOUND:
            return
        shortest = SHORTEST_PART + Style.CODE - style
        for start in (0, *range(SHORTEST_PART - 1, len(word))):
            for stop in range(start + SHORTEST_PART, len(word) + 1):
                part, rests = word[start:stop], [*filter(None, (word[:start], word[stop:]))]
                if not rests or part not in self._known:
                    continue
                is_whole = all(rest in self._known and len(rest) > 2 for rest in rests)
                is_whole &= len(part) > SHORTEST_PART or style is Style.CODE
                is_long = len(part) >= shortest + len(rests) - 1 and word not in self._real
                if is_whole or is_long:
                    yield part, _PART if is_whole or style is Style.CODE or len(part) > 6 else _HEAD
                    for rest in rests if style is Style.CODE else ():
                        yield from ((o, _PART * s) for o, s in self._expansions(rest, style))


def initialisms(words: Sequence[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each run of three or four words, after its initials."""
    for length in (3, 4):
        for start in range(len(words) - length + 1):
            run = tuple(words[start : start + length])
            yield "".join(word[0] for word in run), run


def _endings(first: str, second: str) -> tuple[str, str]:
    shared = Prefix.similarity(first, second)
    return min(first, second)[shared:], max(first, second)[shared:]

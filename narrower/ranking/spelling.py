"""Which of an ontology's words a word in the data may stand for. It knows no language."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cached_property, lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA, LCSseq, Prefix

from narrower.ranking.words import without_number

Matches = Mapping[str, float]
"""Words of the ontology, each with a strength up to 1."""

_INFLECTED = 0.92  # prints, print: the endings that the ontology's own words most often differ by
_DERIVED = 0.85  # heating, heat: other endings that they often differ by
_STEM = 0.75  # identified, identifier
_PREFIX = 0.85  # temp, temperature
_SHORT_PREFIX = 0.7  # occ, occupancy
_MISSPELT = 0.7  # temprature
_CONTRACTION = 0.6  # vlv, valve
_PART = 0.8  # occsensor, sensor; vavrm, vav
_SHORT_PART = 0.55  # beachwear, beach
INITIALS = 0.75  # variable air volume, vav
INITIAL = 0.74  # rat, return: no other match has this strength

SHORTEST_PART = 3
_SHORTEST_STEM = 4
_LONG_STEM = 6
"""Words that begin with so many of the same letters are related, whatever their endings."""
_LONGEST_ENDING = 3
_LONGEST_CONTRACTION = 6
_SHORTEST_MISSPELT = 9
"""One letter turns a shorter word into another word too often: leaning, leading."""
_LONGEST_COMPOUND = 40
_USUAL = 3
"""So many pairs of words must differ by two endings for these to count as inflections."""
_MOST_READINGS = 4
_REMEMBERED = 65_536
_CODE = re.compile(
    r"""[^\W\d_]\d | [A-Z]{2}-\d                           # AHU1 RAT, VAV-3 temp
    | ^(?!(?:[A-Z][a-z]+_)+[A-Z][a-z]+$) .*_                # zone_temp, but not Sharp_Dressed_Man
    | ^\S* (?:[a-z][A-Z] | [A-Z]{2} | \w[./]\w) \S*$        # ZoneTemp, OCCSENSOR, zone.temp
    | ^[a-z]+$""",
    re.VERBOSE,
)


class Style(IntEnum):
    """How freely a text abbreviates."""

    PROSE = 0
    LABEL = 1
    """A name in ordinary words, such as a title."""
    CODE = 2
    """An identifier, such as `AHU1_RAT`."""

    @classmethod
    def of_name(cls, text: str) -> "Style":
        return cls.CODE if _CODE.search(text) else cls.LABEL


class Speller:
    def __init__(self, names: Iterable[Sequence[str]], prose: Collection[str]) -> None:
        """`prose` are other words that the ontology uses. A real word is no abbreviation."""
        self._names = list(names)
        uses = Counter(word for name in self._names for word in set(name))
        self._known = frozenset(uses)
        least = max(_USUAL, len(self._names) / 100)
        self._frequent = {word for word, times in uses.items() if times >= least}
        self._real = self._known.union(prose)
        self._starting: dict[str, list[str]] = defaultdict(list)
        for word in sorted(self._known):
            for start in {word[:1], word[:SHORTEST_PART]}:
                self._starting[start].append(word)
        self.matches = lru_cache(_REMEMBERED)(self._matches)

    def _matches(self, word: str, style: Style) -> Matches:
        word = word if word in self._known else without_number(word)
        found = [*self._forms(word)]
        # Another form of a real word is a real word, and so stands for nothing else.
        if word not in self._real and not any(strength >= _DERIVED for _, strength in found):
            found += self._parts(word, style)
            found += self._corrections(word) if style else ()
            found += self._expansions(word) if style is Style.CODE else ()
        elif word not in self._known:
            found += self._parts(word, style)
        elif style is Style.CODE:
            found += self._heads(word)
        return dict(sorted(found, key=lambda match: match[1]))

    def completions(self, word: str, beside: Collection[str]) -> Iterator[tuple[str, float]]:
        """What a word of a label may be short for, given the label's other words.

        Most are whole words that the ontology lacks: a port is no portrait. People shorten what
        they write often, and a word beside it can bear the guess out, as in Zone Temp.
        """
        if len(word) > SHORTEST_PART and word not in self._real:
            for other in self._starting.get(word[:SHORTEST_PART], ()):
                is_longer = len(other) > len(word) + 1 and other.startswith(word)
                if is_longer and (other in self._frequent or self._are_together(other, beside)):
                    yield other, _PREFIX

    def _are_together(self, word: str, others: Collection[str]) -> bool:
        return any(other != word and other in others for other in self._beside[word])

    @cached_property
    def _beside(self) -> Mapping[str, set[str]]:
        """For each word, the words of the names that have it."""
        beside: dict[str, set[str]] = defaultdict(set)
        for name in self._names:
            for word in name:
                beside[word].update(name)
        return beside

    def _forms(self, word: str) -> Iterator[tuple[str, float]]:
        """The word itself, and those that differ from it only in their endings."""
        if word in self._known:
            yield word, 1.0
        for other in self._starting.get(word[:SHORTEST_PART], ()) if len(word) > 2 else ():
            shared = Prefix.similarity(word, other)
            ending = max(len(word), len(other)) - shared
            if not 0 < ending <= max(_LONGEST_ENDING, shared - 2):
                continue
            strength = self._inflections.get(_endings(word, other))
            if strength and (shared >= _SHORTEST_STEM or strength == _INFLECTED):
                yield other, strength
            elif shared >= _LONG_STEM or (word not in self._real and self._extends(word, other)):
                yield other, _STEM

    def _extends(self, first: str, second: str) -> bool:
        """Whether one is the other with a short ending, which the ontology gives no example of."""
        stem, whole = sorted((first, second), key=len)
        room = len(stem) - _SHORTEST_STEM + (not self._inflections)
        return whole.startswith(stem) and len(whole) - len(stem) <= room

    @cached_property
    def _inflections(self) -> dict[tuple[str, str], float]:
        """Pairs of endings with their strengths, learned from words that follow in the alphabet."""
        words = sorted(filter(str.isalpha, self._real))
        pairs = Counter(
            _endings(first, second)
            for place, first in enumerate(words)
            for second in words[place + 1 : place + 3]
            if Prefix.similarity(first, second) > _SHORTEST_STEM
        )
        most = max(pairs.values(), default=0)
        least = max(_USUAL, pairs.total() / 150, most / 12)
        return {
            endings: _INFLECTED if times > most / 2 else _DERIVED
            for endings, times in pairs.items()
            if times >= least
        }

    def _expansions(self, word: str) -> Iterator[tuple[str, float]]:
        """What a word of an identifier may be short for."""
        if len(word) < SHORTEST_PART:
            return
        for other in self._starting.get(word[0], ()):
            if other.startswith(word):
                yield other, _PREFIX if len(word) > SHORTEST_PART else _SHORT_PREFIX
            elif LCSseq.similarity(word, other) == len(word) <= _LONGEST_CONTRACTION:
                yield other, _CONTRACTION
        if len(runs := self._runs.get(word, ())) <= _MOST_READINGS:
            yield from ((other, INITIAL) for run in sorted(runs) for other in run)

    @cached_property
    def _runs(self) -> Mapping[str, Collection[tuple[str, ...]]]:
        """The runs of three or four words in the names, by their initials."""
        runs = defaultdict(set)
        for name in self._names:
            for initials, run in initialisms(name):
                runs[initials].add(run)
        return runs

    def _corrections(self, word: str) -> Iterator[tuple[str, float]]:
        """Yield the ontology's words that are one slip away, and begin with the same letter.

        A slip seldom changes the first letter, and another word often does: reheat, preheat.
        """
        if len(word) >= _SHORTEST_MISSPELT:
            others = self._starting.get(word[0], ())
            near = process.extract(word, others, scorer=OSA.distance, score_cutoff=1)
            yield from ((other, _MISSPELT) for other, _, _ in near)

    def _heads(self, word: str) -> Iterator[tuple[str, float]]:
        """Yield the forms of the known words that this one ends in: reheat, heating."""
        for start in range(2, len(word) - _SHORTEST_STEM + 1):
            if word[start:] in self._known:
                yield from ((other, _SHORT_PART * s) for other, s in self._forms(word[start:]))

    def _parts(self, word: str, style: Style) -> Iterator[tuple[str, float]]:
        """The words that it is made of. Short words turn up inside long ones by chance."""
        if len(word) > _LONGEST_COMPOUND:
            return
        is_code = style is Style.CODE
        for start in (0, *range(SHORTEST_PART - 1, len(word))):
            for stop in range(start + SHORTEST_PART, len(word) + 1):
                part, rests = word[start:stop], [*filter(None, (word[:start], word[stop:]))]
                if not rests or part not in self._known:
                    continue
                is_usual = is_code and part in self._frequent
                is_whole = all(rest in self._known and len(rest) > 3 - is_code for rest in rests)
                if is_whole and (len(part) > SHORTEST_PART or is_usual):
                    yield part, _PART
                elif word in self._real or len(word) - len(part) < 2:
                    continue
                elif is_usual or len(part) > _LONG_STEM or (is_code and rests == [word[-2:]]):
                    yield part, _PART
                    for rest in rests if is_usual else ():
                        yield from ((o, _PART * s) for o, s in self._expansions(rest))
                elif len(part) > SHORTEST_PART + len(rests):
                    yield part, _SHORT_PART


def initialisms(words: Sequence[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each run of three or four words, after its initials."""
    for length in (3, 4):
        for start in range(len(words) - length + 1):
            run = tuple(words[start : start + length])
            yield "".join(word[0] for word in run), run


def _endings(first: str, second: str) -> tuple[str, str]:
    shared = Prefix.similarity(first, second)
    return min(first, second)[shared:], max(first, second)[shared:]

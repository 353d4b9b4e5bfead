"""The names of one hierarchy's terms as words, and where a record's texts have these words."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.grounds import GroundKind
from narrower.ranking.records import Record, Source, Text, Trait
from narrower.ranking.spelling import INITIAL, INITIALS, SHORTEST_PART, Speller, Style, initialisms
from narrower.ranking.words import substance, without_number, words_of
from narrower.rdf.terms import Term, local_name
from narrower.schema.glossary import Glossary, GlossaryEntry
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, bits

Name = tuple[str, ...]
_Match = tuple[int, float, int, int, bool, bool]
"""The first fields of a `MATCH`, which depend on the text alone."""

MATCH = np.dtype(
    [
        ("word", np.int32),  # The ontology's word.
        ("strength", np.float32),
        ("position", np.int32),  # Of the text's own word for it.
        ("length", np.int32),  # The number of the text's words that say anything.
        ("is_code", np.bool_),  # Whether the text is an identifier, and not a plain word.
        ("is_initial", np.bool_),  # Whether one letter of the text's word stands for it.
        ("text", np.int32),  # The text's place in the record.
        ("source", np.int32),
        ("is_proper", np.bool_),  # Whether the text is a neighbour's proper name.
        ("via", np.int64),  # A hash of the property, if the text names one of the record's values.
    ]
)
OWN_PROPERTY = 1
"""The `via` of a text that is the name of one of the record's own properties."""
_OPENING = 200
"""The characters of a definition that say what a term is. The rest tends to say what it is not."""
_LONGEST_FUNCTION_WORD = 4
_COMMON = 0.6
_ASIDE = re.compile(r"\s*\([^()]*\)")


class Lexicon:
    def __init__(self, hierarchy: Hierarchy, glossary: Glossary) -> None:
        self.hierarchy = hierarchy
        entries = dict(glossary.entries.items())
        own = [entries.get(term, GlossaryEntry()) for term in hierarchy.terms]
        self.names = [_names(*each) for each in zip(hierarchy.terms, own, strict=True)]
        """By term number. The first is the one that people see."""
        self.definitions = [words_of(entry.definition[:_OPENING]) for entry in own]
        self._split_compounds()
        uses = Counter(word for names in self.names for word in set().union(*names))
        self.words = sorted(uses)
        self.number = {word: number for number, word in enumerate(self.words)}
        every_name = [name for names in self.names for name in names]
        prose = [words_of(entry.definition) for entry in entries.values()]
        self.function_words = _function_words(every_name, prose)
        scale = math.log(len(hierarchy) + 20)
        self.rarity = np.array(
            [
                (word not in self.function_words) * substance(word) * (1 - math.log(n) / scale)
                for word, n in sorted(uses.items())
            ]
        )
        """By word number: from 1 for a word in one term's names, towards 0 for a word in all."""
        self.is_short = np.array([len(w) < SHORTEST_PART and w.isascii() for w in self.words], bool)
        common = np.flatnonzero(self.is_short & (self.rarity < _COMMON))
        self.fillers = self.function_words.union(self.words[number] for number in common)
        """The words that are never given as a reason: also *of*, where many names end in it."""
        terms_named = Counter(names[0] for names in self.names)
        self.namesakes = [terms_named[names[0]] for names in self.names]
        """By term number, how many terms people see under the same name."""
        self._speller = Speller(every_name, set().union(*prose))
        self._in_text = lru_cache(65_536)(self._matches_in_text)

    def words_in(self, terms: Mask) -> set[str]:
        return {word for number in bits(terms) for name in self.names[number] for word in name}

    def matches(self, record: Record) -> Numbers:
        """An array of `MATCH`, for the ontology's words that the record's texts may stand for."""
        if self not in record.matches:
            rows = [
                (*match, place, text.source, is_proper, via)
                for place, text in enumerate(record.texts)
                for via, is_proper in [(_via(text.trait), _is_proper_name(text))]
                for match in self._in_text(text.text, text.source in _NAMES)
            ]
            record.matches[self] = np.array(rows, MATCH)
        return record.matches[self]

    def words_of(self, text: str) -> list[int]:
        """The numbers of the ontology's words that a label has, in any of their forms."""
        return [match[0] for match in self._in_text(text, False) if match[1] > 0.9]

    def _matches_in_text(self, text: str, is_name: bool) -> list[_Match]:
        words, number = words_of(text), self.number
        style = Style.of_name(text) if is_name else Style.PROSE
        best: dict[str, tuple[float, int]] = {}
        for position, word, strength in self._readings(words, style):
            if word in number and strength > best.get(word, (0,))[0]:
                best[word] = strength, position
        plain = {without_number(word) for word in words} - self.function_words
        length = sum(len(word) > 1 or not word.isascii() for word in plain)
        is_code = style is Style.CODE and (length > 1 or not text.isalpha())
        return [
            (number[word], strength, at, length, is_code, strength == INITIAL)
            for word, (strength, at) in best.items()
            if word not in self.function_words
        ]

    def _readings(self, words: Sequence[str], style: Style) -> Iterator[tuple[int, str, float]]:
        for position, word in enumerate(words):
            # A letter alone, or one or two before a number, only count as they stand.
            if len(word) == 1 and word.isascii():
                continue
            if len(without_number(word)) < SHORTEST_PART and word.isascii():
                yield position, word, 1.0
            elif word not in self.function_words:
                for other, strength in self._speller.matches(word, style).items():
                    yield position, other, strength
                if style is Style.LABEL:
                    beside = set(words) - self.function_words
                    yield from ((position, *m) for m in self._speller.completions(word, beside))
        # The ontology may write as one word, or as initials, what the data spells out.
        for position, (first, second) in enumerate(pairwise(words)):
            if min(len(first), len(second)) >= SHORTEST_PART:
                yield position, first + second, 1.0
        for initials, run in initialisms(words) if style is Style.CODE else ():
            yield words.index(run[0]), initials, INITIALS * (min(map(len, run)) >= SHORTEST_PART)

    def _split_compounds(self) -> None:
        """Add names in which a word that ends in a parent's word is split there.

        A Restroom is a Room, so its name is read as rest and room, of which only rest is new.
        """
        for number, names in enumerate(self.names):
            parents = self.words_in(self.hierarchy.parents[number])
            heads = sorted((w for w in parents if len(w) > SHORTEST_PART), key=lambda w: -len(w))
            split = [tuple(p for word in name for p in _split(word, heads)) for name in names]
            names += [name for name in dict.fromkeys(split) if name not in names]


_NAMES = (Source.NAME, Source.CONTEXT)


def _is_proper_name(text: Text) -> bool:
    """Whether a linked text looks like a proper name: Francis Hill says nothing of hills."""
    return text.source in (Source.LINKED, Source.DISTANT) and text.text.istitle()


def _via(trait: Trait) -> int:
    if trait.kind is GroundKind.PRESENT and not trait.steps[0].inverse:
        return OWN_PROPERTY
    return hash(trait.steps[0].predicate) if trait.kind is GroundKind.VALUE else 0


def _names(term: Term, entry: GlossaryEntry) -> list[Name]:
    own = local_name(term)
    # Beside a label, a name with digits is a code, such as PATO_0000014 or E22_Man-Made_Object.
    is_code = entry.label and any(char.isdigit() for char in own)
    texts = [entry.label, "" if is_code else own, *entry.synonyms]
    # A thesaurus tells homonyms apart in brackets, which nobody else writes: prints (visual works).
    texts += [_ASIDE.sub("", text) for text in texts if "(" in text]
    texts += [part for text in texts if " / " in text for part in text.split(" / ")]
    return list(dict.fromkeys(filter(None, map(words_of, texts)))) or [(term,)]


def _split(word: str, heads: Iterable[str]) -> Name:
    for head in heads:
        if len(word) >= len(head) + 2 and word.endswith(head):
            return word.removesuffix(head), head
        if len(word) > len(head) + SHORTEST_PART and word.startswith(head):
            return head, word.removeprefix(head)
    return (word,)


def _function_words(names: Collection[Name], prose: Collection[Name]) -> frozenset[str]:
    """Words such as *of* and *the*, found by their habits since no list covers every language.

    They are short and seldom end a name. They join all sorts of words, or fill the definitions.
    """
    ending, starting = Counter(name[-1] for name in names), Counter(name[0] for name in names)
    before, after = defaultdict(set), defaultdict(set)
    for name in names:
        for first, word, last in zip(name, name[1:], name[2:], strict=False):
            before[word].add(first)
            after[word].add(last)
    joining = {
        word
        for word in before
        for variety in [min(len(before[word]), len(after[word]))]
        if len(word) <= SHORTEST_PART and variety >= (3 if len(word) == SHORTEST_PART else 1)
        if variety > 10 * ending[word] + starting[word]
    }
    # Longer words count for their beginnings: heat is no function word where names have heating.
    in_names = Counter(word[:_LONGEST_FUNCTION_WORD] for name in names for word in name)
    in_prose = Counter(word for words in prose for word in words)
    often = max(3, in_prose.total() / 250)
    filling = {
        word
        for word, times in in_prose.items()
        if times >= often and len(word) <= _LONGEST_FUNCTION_WORD
        if times >= 5 * in_names[word] and 10 * ending[word] <= in_names[word]
    }
    return frozenset(w for w in joining | filling if w.isalpha() and substance(w) == 1)

"""The names of one hierarchy's terms, as words."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from narrower.ranking.spelling import Speller
from narrower.ranking.words import words_of
from narrower.rdf.terms import Term, local_name
from narrower.schema.glossary import Glossary
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, bits

Name = tuple[str, ...]


class Lexicon:
    def __init__(self, hierarchy: Hierarchy, glossary: Glossary) -> None:
        self.hierarchy = hierarchy
        self.names = [_names(term, glossary) for term in hierarchy.terms]
        """By term number. The first is the one that people see."""
        uses = Counter(word for names in self.names for word in set().union(*names))
        scale = math.log(len(hierarchy) + 1)
        self.rarity = {word: 1 - math.log(count) / scale for word, count in uses.items()}
        """From 1 for a word in one term's names, down towards 0 for a word in all."""
        self.speller = Speller(uses)
        self.words = lru_cache(4096)(self._words)
        self.shortlist = lru_cache(256)(self._shortlist)

    def _words(self, terms: Mask) -> tuple[str, ...]:
        """The words of these terms' first names, once each."""
        return tuple(dict.fromkeys(word for n in bits(terms) for word in self.names[n][0]))

    def _shortlist(self, terms: tuple[Term, ...]) -> "Shortlist":
        return Shortlist(self, terms)


class Shortlist:
    """Some candidates, laid out for arithmetic. Instances of one profile share it.

    Equivalent terms are one *concept*, which goes by the names of all. A *slot* is one word of one
    name; slots are in order of concept, name and word.
    """

    def __init__(self, lexicon: Lexicon, terms: Sequence[Term]) -> None:
        hierarchy = lexicon.hierarchy
        places: dict[Mask, int] = {}
        groups = (hierarchy.equivalents[hierarchy.number[term]] for term in terms)
        self.concept_of_term = np.array([places.setdefault(group, len(places)) for group in groups])
        self.concepts = list(places)
        """The equivalent terms that make up each."""
        self.place = {n: place for group, place in places.items() for n in bits(group)}
        """The concept of each term number."""

        named = [(place, name) for n, place in self.place.items() for name in lexicon.names[n]]
        self.names = [name for _, name in named]
        self.concept_of_name = np.array([place for place, _ in named])
        self.name_of_slot = np.repeat(np.arange(len(named)), [len(name) for name in self.names])
        slots = [word for name in self.names for word in name]
        self.words = {word: number for number, word in enumerate(dict.fromkeys(slots))}
        self.word_of_slot = np.array([self.words[word] for word in slots], np.intp)
        self.rarity_of_slot = np.array([lexicon.rarity[word] for word in slots])
        self.initials = "".join(word[0] for word in slots)

    def __len__(self) -> int:
        return len(self.concepts)

    def among(self, terms: Mask) -> list[int]:
        """The concepts of those of these terms that are candidates."""
        return [self.place[number] for number in bits(terms) if number in self.place]


def _names(term: Term, glossary: Glossary) -> list[Name]:
    entry, own = glossary[term], local_name(term)
    # Beside a label, a name with digits is a code, such as PATO_0000014 or E22_Man-Made_Object.
    is_code = entry.label and any(char.isdigit() for char in own)
    texts = (entry.label, "" if is_code else own, *entry.synonyms)
    return list(dict.fromkeys(filter(None, map(words_of, texts)))) or [(own,)]

"""The names of one hierarchy's terms, as words."""

import math
from collections import Counter

from narrower.caching import cached
from narrower.ranking.spelling import Speller
from narrower.ranking.words import substance, words_of
from narrower.rdf.terms import Term, local_name
from narrower.schema.glossary import Glossary
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask

Name = tuple[str, ...]


class Lexicon:
    def __init__(self, hierarchy: Hierarchy, glossary: Glossary) -> None:
        self.hierarchy = hierarchy
        self.names = [_names(term, glossary) for term in hierarchy.terms]
        """By term number. The first is the one that people see."""
        uses = Counter(word for names in self.names for word in set().union(*names))
        scale = math.log(len(hierarchy) + 1)
        self.rarity = {
            word: substance(word) * (1 - math.log(count) / scale) for word, count in uses.items()
        }
        """From 1 for a word in one term's names, down towards 0 for a word in all."""
        self.speller = Speller(uses)
        self.words = cached(self._words)

    def _words(self, terms: Mask) -> tuple[str, ...]:
        """The words of these terms' first names, once each."""
        numbers = self.hierarchy.in_order(terms)
        return tuple(dict.fromkeys(word for n in numbers for word in self.names[n][0]))


def _names(term: Term, glossary: Glossary) -> list[Name]:
    entry, own = glossary[term], local_name(term)
    # Beside a label, a name with digits is a code, such as PATO_0000014 or E22_Man-Made_Object.
    is_code = entry.label and any(char.isdigit() for char in own)
    texts = (entry.label, "" if is_code else own, *entry.synonyms)
    return list(dict.fromkeys(filter(None, map(words_of, texts)))) or [(term,)]

"""Words that a term's definition uses though its name does not: a last resort."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from narrower.ranking.clues import Clues, Source
from narrower.ranking.hints import Hints
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.shortlist import Shortlist
from narrower.ranking.words import words_of
from narrower.schema.glossary import Glossary
from narrower.schema.masks import Mask

_OPENING = 160
"""Characters that say what a term is. The rest tends to say what it is not."""
_SHORTEST_WORD = 4
_RARE = 0.5


class DefinitionIndex:
    def __init__(self, lexicon: Lexicon, glossary: Glossary) -> None:
        self._lexicon = lexicon
        self._glossary = glossary

    def hints(self, shortlist: Shortlist, clues: Clues) -> Hints:
        """For each concept, the rarest word of the instance's name that its definition has."""
        hints = Hints.none(len(shortlist))
        scale = math.log(len(self._lexicon.hierarchy) + 1)
        for word in (*clues.words[Source.NAME], *clues.words[Source.CONTEXT]):
            terms = self._defined_with.get(word, 0)
            rarity = 1 - math.log(terms.bit_count()) / scale if terms else 0
            if rarity >= _RARE and word not in clues.given:
                for concept in shortlist.among(terms):
                    if rarity > hints.strengths[concept]:
                        hints.strengths[concept], hints.witnesses[concept] = rarity, word
        return hints

    @cached_property
    def _defined_with(self) -> Mapping[str, Mask]:
        hierarchy, numbers = self._lexicon.hierarchy, defaultdict(list)
        for number, term in enumerate(hierarchy.terms):
            words = set(words_of(self._glossary[term].definition[:_OPENING]))
            for word in words.difference(*self._lexicon.names[number]):
                if len(word) >= _SHORTEST_WORD:
                    numbers[word].append(number)
        return {word: hierarchy.of_numbers(found) for word, found in numbers.items()}

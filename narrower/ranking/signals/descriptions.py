"""Words that an option's definition uses though its name does not: a last resort."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.grounds import GroundKind, Reason
from narrower.ranking.options import Options, Terms
from narrower.ranking.quotes import reason_from
from narrower.ranking.records import Record, Source, Text
from narrower.ranking.signals.name_matches import Names
from narrower.ranking.signals.signal import Signal
from narrower.ranking.words import plain_words
from narrower.rdf.paths import Step

_SHORTEST_WORD = 4
_STEM = 7
_RARE = 0.5
_SHORT_TEXT = 6
"""A longer text shares some word with some definition by chance."""


class Descriptions(Signal):
    def measure(self) -> dict[str, Numbers]:
        # Among a record's many sibling values, some definition has one of its words by chance.
        options = self.batch.options
        self._index = index = {} if options.are_sibling_values else options.kept(_index)
        if not index:
            return {}
        described = np.zeros((len(self.batch.records), len(self.batch.options)), np.float32)
        for row, record in enumerate(self.batch.records):
            for word in dict.fromkeys(word for word, _ in self._words(record) if word in index):
                rarity, columns = index[word]
                described[row, columns] += rarity
        return {"described": np.tanh(described)}

    def support(self) -> Numbers:
        return self.measures.get("described", np.zeros(1)) > 0

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        if self.measures and self.measures["described"][row, column]:
            word, text = next(
                (word, text)
                for word, text in self._words(self.batch.records[row])
                if word in self._index and column in self._index[word][1]
            )
            trait = text.trait
            trait = trait._replace(value=word) if trait.kind is GroundKind.WORDS else trait
            found = reason_from(trait, text.quote or text.text, self.batch.options.terms.glossary)
            yield found._replace(text=f'{found.text}, and the definition mentions "{word}"')

    def _words(self, record: Record) -> Iterator[tuple[str, Text]]:
        """Yield the words of a record's short texts, each with its text.

        Its other values are left out, since they do not say which narrower value it has.
        """
        dimension = self.batch.options.dimension
        stating = (Step(dimension.predicate or ""),) if dimension.of_values else None
        for text in record.texts:
            if text.source <= Source.CONTEXT and text.trait.steps != stating:
                words = plain_words(text.text)
                if len(words) <= _SHORT_TEXT and "://" not in text.text:
                    yield from ((word, text) for word in words)


def _rarities(terms: Terms) -> dict[str, float]:
    """A word is not rare if another form of it is common: resources, resource."""
    definitions = terms.lexicon.definitions
    uses = Counter(stem for words in definitions for stem in {word[:_STEM] for word in words})
    scale = math.log(sum(map(bool, definitions)) + 20)
    return {
        word: rarity
        for word in set().union(*definitions)
        if len(word) >= _SHORTEST_WORD and word not in terms.lexicon.function_words
        if (rarity := 1 - math.log(uses[word[:_STEM]]) / scale) >= _RARE
    }


def _index(options: Options) -> dict[str, tuple[float, list[int]]]:
    """For each rare word, its rarity and the columns whose definitions have it.

    A word that is another option's whole name speaks for that one: a VAV has a damper.
    """
    lexicon, rarities = options.terms.lexicon, options.terms.kept(_rarities)
    given, columns = lexicon.words_in(options.certain), defaultdict(set)
    names = options.kept(Names)
    given |= {lexicon.words[words[0]] for words in names.words if len(words) == 1}
    for number, column in options.column.items():
        for word in set(lexicon.definitions[number]).difference(given, *lexicon.names[number]):
            if word in rarities:
                columns[word].add(column)
    return {word: (rarities[word], sorted(found)) for word, found in columns.items()}

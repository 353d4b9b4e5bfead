"""What is usual in the data, from a sample. What nearly all records have tells nothing."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from narrower.arrays import Numbers, positions_in
from narrower.possibilities.dimensions import CLASSES
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.names import folder_of, likeness, name_words
from narrower.ranking.options import Options
from narrower.ranking.records import Record, Source
from narrower.ranking.words import words_of
from narrower.rdf.terms import Term, is_iri
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

_NEARLY_ALL = 0.9
_FEWEST = 5


def common_words(sample: Sequence[Term]) -> frozenset[str]:
    """The words that nearly every IRI has, unless all are named alike and so are one kind."""
    iris = list(filter(is_iri, sample))
    are_alike = len(set(map(likeness, iris))) == 1
    uses = Counter(
        word
        for term in iris
        for word in {*words_of(folder_of(term)), *(() if are_alike else name_words(term))}
    )
    return frozenset(w for w, n in uses.items() if n >= max(_FEWEST, _NEARLY_ALL * len(iris)))


class Peers:
    """How many of some records have each trait."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.size = len(records)
        keys = np.concatenate([np.zeros(0, np.int64), *(record.keys for record in records)])
        # Either end of a pair is compared with the instances.
        self._keys, counts = np.unique(np.concatenate([keys, ~keys]), return_counts=True)
        self._counts = np.append(counts, 0)

    def shares(self, keys: Numbers) -> Numbers:
        shares: Numbers = self._counts[positions_in(self._keys, keys)] / max(self.size, 1)
        return shares


class Background:
    def __init__(self, schema: Schema, records: Sequence[Record]) -> None:
        self.records = records
        self._by_classes: dict[Mask, list[Record]] = defaultdict(list)
        for record in records:
            self._by_classes[record.bases[0].certain(schema)].append(record)
        self._peers = lru_cache(256)(self._having)
        self.mentions = lru_cache(8)(self._mentions)

    def peers(self, options: Options) -> Peers:
        """The sampled records of which the same may be asked."""
        return self._peers(options.certain if options.dimension == CLASSES else 0)

    def _having(self, classes: Mask) -> Peers:
        groups = (each for certain, each in self._by_classes.items() if not classes & ~certain)
        return Peers([record for each in groups for record in each])

    def _mentions(self, lexicon: Lexicon) -> Numbers:
        """For each of the lexicon's words, the share of the records that have it in their name."""
        counts = np.zeros(len(lexicon.words))
        for record in self.records:
            found = lexicon.matches(record)
            counts[found["word"][(found["source"] == Source.NAME) & (found["strength"] > 0.9)]] += 1
        return counts / max(len(self.records), 1)

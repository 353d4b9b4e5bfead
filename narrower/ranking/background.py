"""What is usual in the data, from a sample. What nearly all records have tells nothing."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from narrower.arrays import Numbers, distinct, positions_in
from narrower.possibilities.dimensions import CLASSES
from narrower.ranking.evidence import Node
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.mentions import Mentions
from narrower.ranking.names import folder_of, likeness, name_words
from narrower.ranking.options import Options
from narrower.ranking.records import Record, Source, Text
from narrower.ranking.words import words_of
from narrower.rdf.terms import Term, is_iri
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

_NEARLY_ALL = 0.9
_MOST = 0.7
_FEWEST = 5
_ENOUGH_PEERS = 25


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


def usual_texts(records: Sequence[Record]) -> frozenset[Text]:
    """The names of the properties and of the neighbours' classes that nearly every record has."""
    schematic = (Source.OWNERS, Source.TARGETS, Source.PROPERTIES, Source.KINDS)
    uses = Counter(text for record in records for text in record.texts if text.source in schematic)
    return frozenset(t for t, n in uses.items() if n >= max(_FEWEST, _MOST * len(records)))


class Peers:
    """How many of some records have each trait."""

    def __init__(self, records: Sequence[Record], given: Sequence[Record] = ()) -> None:
        """All are taken to have the traits of the `given` records."""
        keys, certain = _keys_of(records), _keys_of(given)
        # Either end of a pair is compared with the instances.
        self._keys, counts = np.unique(np.concatenate([keys, ~keys, certain]), return_counts=True)
        self._shares = np.append(counts / max(len(records), 1), 0)
        self._shares[self._keys.searchsorted(certain)] = 1

    def shares(self, keys: Numbers) -> Numbers:
        shares: Numbers = self._shares[positions_in(self._keys, keys)]
        return shares


def rows_of(records: Sequence[Record]) -> Numbers:
    """For all traits of the records, one after the other, whose each is."""
    return np.repeat(np.arange(len(records)), [len(record.traits) for record in records])


def _keys_of(records: Sequence[Record]) -> Numbers:
    return np.concatenate([np.zeros(0, np.int64), *(record.keys for record in records)])


class Background:
    def __init__(
        self, schema: Schema, records: Sequence[Record], sample: Mapping[Term, Node]
    ) -> None:
        """The `records` are the first of the `sample`."""
        self.records, self.mentions = records, Mentions(schema, sample)
        self._schema = schema
        self.uses = Counter(record.bases[0] for record in records)
        self._peers = lru_cache(256)(self._having)
        self._fitting = lru_cache(8)(self._fitting_once)
        self.surprise = lru_cache(8)(self._surprise)

    def peers(self, options: Options, given: Sequence[Record]) -> Peers:
        """The sampled records of which the same may be asked. `given` stand for stated values."""
        dimension = options.dimension
        used = self._schema.properties.bit(dimension.predicate or "") if dimension.of_values else 0
        return self._peers(options.certain if dimension == CLASSES else 0, used, tuple(given))

    def _having(self, classes: Mask, properties: Mask, given: Sequence[Record]) -> Peers:
        records, keys, rows = self._fitting(classes, properties)
        # The first trait of a given record is its value.
        having = distinct(rows[np.isin(keys, [each.keys[0] for each in given])])
        if len(having) >= _ENOUGH_PEERS:
            records = [records[row] for row in having.tolist()]
        return Peers(records, given)

    def _fitting_once(
        self, classes: Mask, properties: Mask
    ) -> tuple[list[Record], Numbers, Numbers]:
        """The records with these classes and properties, all their traits, and whose each is."""
        fitting = {
            basis
            for basis in self.uses
            if not classes & ~basis.certain(self._schema) and not properties & ~basis.subject_of
        }
        records = [record for record in self.records if record.bases[0] in fitting]
        return records, _keys_of(records), rows_of(records)

    def _surprise(self, lexicon: Lexicon) -> Numbers:
        """For each of the lexicon's words, from 0 if every record's name has it to 1."""
        counts = np.zeros(len(lexicon.words))
        for record in self.records:
            for text in record.texts:
                if text.source is Source.NAME:
                    counts[lexicon.words_of(text.text)] += 1
        shares = (counts / (len(self.records) + 20)).clip(0.02, 1)
        surprise: Numbers = np.log(shares) / np.log(0.02)
        return surprise

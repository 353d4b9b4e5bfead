"""Which of a thesaurus's words go with which stated values, in a sample of the data.

Where the works on transport mention trains and the others do not, trains are a usual kind of
transport, also in works that do not say so. Where all mention a van alike, it is mostly van Gogh.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.evidence import Evidence, Node
from narrower.ranking.options import Options
from narrower.rdf.terms import Term, is_literal, value_of
from narrower.schema.masks import bits
from narrower.schema.schema import Schema

_MOST_RECORDS = 2000
_MOST_STATEMENTS = 48
_LONGEST_TEXT = 160


class _Table(NamedTuple):
    size: int
    having: Mapping[int, list[int]]
    """For each concept's number, the records that have it or a narrower one."""
    rows: Numbers
    words: Numbers
    """A record and a word that it mentions."""


class Counts(NamedTuple):
    """By word: how many records with the stated value mention it, and how many would by chance."""

    found: Numbers
    by_chance: Numbers
    records: int


class Mentions:
    def __init__(self, schema: Schema, sample: Mapping[Term, Node]) -> None:
        self._schema, self._sample = schema, sample
        self._tables: dict[Term, _Table] = {}

    def read(self, options: Options, evidence: Evidence) -> None:
        """Once for each property, when its values are first scored."""
        predicate = options.dimension.predicate
        if not options.dimension.of_values or not predicate or predicate in self._tables:
            return
        used, concepts = self._schema.properties.bit(predicate), options.vocabulary
        having = (term for term, node in self._sample.items() if node.basis.subject_of & used)
        some = list(islice(having, _MOST_RECORDS))
        found = evidence.statements(some, inverse=False, most=_MOST_STATEMENTS)
        rows, cells = defaultdict(list), []
        for row, links in enumerate(found.get(term, ()) for term in some):
            for number in bits(
                concepts.above(concepts.mask(o for p, o in links if p == predicate))
            ):
                rows[number].append(row)
            texts = (value_of(o)[:_LONGEST_TEXT] for _, o in links if is_literal(o))
            words = {word for text in texts for word in options.terms.lexicon.words_of(text)}
            cells += [(row, word) for word in words]
        mentioned = np.array(cells, np.intp).reshape(-1, 2).T
        self._tables[predicate] = _Table(len(some), dict(rows), *mentioned)

    def counts(self, options: Options) -> Counts:
        table = self._tables[options.dimension.predicate or ""]
        size, met = len(options.terms.lexicon.words), np.zeros(table.size, int)
        for number in bits(options.certain):
            met[table.having.get(number, [])] += 1
        is_peer = met == options.certain.bit_count()
        found, others = (
            np.bincount(table.words[side[table.rows]], minlength=size)
            for side in (is_peer, ~is_peer)
        )
        peers = int(is_peer.sum())
        return Counts(found, others * peers / (len(is_peer) - peers + 20), peers)

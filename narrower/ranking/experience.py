"""What has been read of one knowledge base's data, kept from one decision to the next."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from threading import RLock
from weakref import WeakKeyDictionary

from narrower.possibilities.dimensions import Dimension, Nodes
from narrower.ranking.background import Background, common_words, usual_texts
from narrower.ranking.evidence import Evidence, Example
from narrower.ranking.examples import Examples
from narrower.ranking.options import Options
from narrower.ranking.outcomes import Outcome, outcomes_of
from narrower.ranking.reading import Reader, kept
from narrower.ranking.records import Record
from narrower.rdf.terms import Term
from narrower.schema.glossary import Glossary
from narrower.schema.schema import Schema

_MOST_READ = 500
"""Of the sample. Of the others only the labels are read."""
_MOST_PRECEDENTS = 300
"""For one set of options."""
_MOST_OPTIONS = 512


@dataclass
class _Learned:
    """The precedents, outcomes and examples that are kept for one set of options."""

    precedents: list[Example]
    given: Sequence[Example] | None = None
    """The decisions that were last asked about."""
    outcomes: dict[Example, Outcome | None] = field(default_factory=dict)
    relevant: list[Example] = field(default_factory=list)
    examples: Examples | None = None


class Experience:
    """The records that ranking has read: a sample of the data, and the examples.

    An example is read once, when options that it bears on are first scored.
    """

    def __init__(self, schema: Schema, glossary: Glossary, evidence: Evidence) -> None:
        sample = evidence.sample()
        self.reader = Reader(schema, glossary, common_words(sample))
        known = evidence.nodes(sample)
        # What is only pointed to, such as a picture's address, is read last.
        sample = sorted(
            (term for term in sample if term in known),
            key=lambda term: not (known[term].basis.types or known[term].basis.subject_of),
        )
        records = self.reader.read([(term,) for term in sample[:_MOST_READ]], evidence)
        self.reader.usual = usual_texts(records)
        labels = [node.label for node in known.values() if node.label]
        self.background = Background(schema, [kept(record) for record in records], labels)
        self._records: WeakKeyDictionary[Example, Record] = WeakKeyDictionary()
        self._precedents: dict[Dimension, dict[Term, list[Example]]] = defaultdict(dict)
        self._learned: dict[Options, _Learned] = {}
        self._lock = RLock()

    def examples(
        self, options: Options, decided: Sequence[Example], evidence: Evidence
    ) -> Examples | None:
        """Those of the decisions, and of the data's precedents, that bear on the options."""
        with self._lock:
            learned = self._learned.pop(options, None)
            learned = learned or _Learned(self._precedents_for(options, evidence))
            self._learned[options] = learned
            if len(self._learned) > _MOST_OPTIONS:
                del self._learned[next(iter(self._learned))]
            if learned.given is not decided:
                self._learn(learned, options, decided, evidence)
            return learned.examples

    def _learn(
        self, learned: _Learned, options: Options, decided: Sequence[Example], evidence: Evidence
    ) -> None:
        known, predicate = learned.outcomes, options.dimension.predicate
        given = [e for e in (*decided, *learned.precedents) if e.dimension.predicate == predicate]
        new = [example for example in given if example not in known]
        known.update(zip(new, outcomes_of(new, options), strict=True))
        learned.outcomes = {example: known[example] for example in given}
        outcomes = {example: found for example, found in learned.outcomes.items() if found}
        if list(outcomes) != learned.relevant:
            new = [example for example in outcomes if example not in self._records]
            records = self.reader.read([example.nodes for example in new], evidence)
            for example, record in zip(new, records, strict=True):
                self._records[example] = kept(
                    record, {*options.vocabulary.members(example.accepted)}
                )
            records, peers = [self._records[e] for e in outcomes], self.background.peers(options)
            examples = Examples(options, peers, records, [*outcomes.values()]) if records else None
            learned.relevant, learned.examples = list(outcomes), examples
        learned.given = decided

    def _precedents_for(self, options: Options, evidence: Evidence) -> list[Example]:
        dimension, vocabulary = options.dimension, options.vocabulary
        known, terms = self._precedents[dimension], vocabulary.members(options.mask)
        if new := [term for term in terms if term not in known]:
            stating: dict[Term, list[Nodes]] = {term: [] for term in new}
            for triple in evidence.precedents(dimension, new):
                stating[dimension.term(triple)].append(dimension.nodes(triple))
            for term, each in stating.items():
                known[term] = [Example(dimension, n, vocabulary.bit(term), 0, True) for n in each]
        places = [(place, example) for term in terms for place, example in enumerate(known[term])]
        return [example for _, example in sorted(places, key=lambda p: p[0])[:_MOST_PRECEDENTS]]

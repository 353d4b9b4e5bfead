"""What has been read of one knowledge base's data, kept from one decision to the next."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from threading import RLock
from weakref import WeakKeyDictionary

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import CLASSES, Dimension, Nodes
from narrower.possibilities.reach import most_specific
from narrower.ranking.assessment import Assessment, rows_at_once
from narrower.ranking.background import Background, common_words, usual_texts
from narrower.ranking.evidence import Evidence, Example
from narrower.ranking.examples import Examples
from narrower.ranking.options import Options
from narrower.ranking.outcomes import Outcome, outcomes_of
from narrower.ranking.reading import Reader, kept
from narrower.ranking.records import Record
from narrower.ranking.signals import Batch
from narrower.ranking.weights import Weights
from narrower.rdf.terms import Term
from narrower.schema.glossary import Glossary
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

_MOST_READ = 500
"""Of the sample."""
_MOST_PRECEDENTS = 300
"""For one set of options."""
_MOST_OPTIONS = 512
_MOST_CELLS, _FEWEST_EXAMPLES = 1_000_000, 500
"""Each example is scored for each option, so very many options learn from fewer examples."""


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

    def __init__(
        self, schema: Schema, glossary: Glossary, evidence: Evidence, weights: Weights
    ) -> None:
        known = evidence.nodes(sample := evidence.sample())
        sample = [term for term in sample if term in known]
        # What is only pointed to, such as a picture's address, says little of what is usual.
        described = [t for t in sample if known[t].basis.types or known[t].basis.subject_of]
        self.reader = Reader(schema, glossary, common_words(described or sample))
        sample = list(dict.fromkeys([*described, *sample]))
        records = self.reader.read([(term,) for term in sample[:_MOST_READ]], evidence)
        self.reader.usual = usual_texts(records)
        nodes = {term: known[term] for term in sample}
        self.background = Background(schema, [kept(record) for record in records], nodes)
        self._weights = weights
        self._records: WeakKeyDictionary[Example, Record] = WeakKeyDictionary()
        self._stated: WeakKeyDictionary[Example, Mask] = WeakKeyDictionary()
        self._precedents: dict[Dimension, dict[Term, list[Example]]] = defaultdict(dict)
        self._bare: dict[tuple[Term, Term], Record] = {}
        self._learned: dict[Options, _Learned] = {}
        self._lock = RLock()

    def examples(
        self, options: Options, decided: Sequence[Example], evidence: Evidence
    ) -> Examples | None:
        """Those of the decisions, and of the data's precedents, that bear on the options."""
        with self._lock:
            self.background.mentions.read(options, evidence)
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
        found = {e: o for e, o in zip(new, outcomes_of(new, options), strict=True) if o}
        unread = [example for example in found if example not in self._records]
        answers = [{*options.vocabulary.members(example.accepted)} for example in unread]
        records = self.reader.read([e.nodes for e in unread], evidence, answers) if unread else []
        for example, record in zip(unread, records, strict=True):
            self._records[example] = kept(record)
            self._stated[example] = self._stated_of(example, record)
        stated = most_specific(options.vocabulary, options.certain)
        narrower = {*options.columns(options.vocabulary.refining(stated))} if found else set()
        for example, outcome in found.items():
            if not self._stated[example] or self._stated[example] & stated:
                known[example] = outcome
            # What another class's record was given says nothing of a sibling for this one.
            elif options.dimension == CLASSES and (not stated or narrower & {*outcome.accepted}):
                known[example] = outcome._replace(is_peer=not stated)
        learned.outcomes = {example: known.get(example) for example in given}
        outcomes = {example: found for example, found in learned.outcomes.items() if found}
        most = max(_MOST_CELLS // len(options), _FEWEST_EXAMPLES)
        for example in [example for example in outcomes if not example.is_precedent][most:]:
            del outcomes[example]
        if list(outcomes) != learned.relevant:
            learned.examples = self._examples(options, outcomes, learned, evidence)
            learned.relevant = list(outcomes)
        learned.given = decided

    def _stated_of(self, example: Example, record: Record) -> Mask:
        """An instance's classes or a pair's other properties. Those with none in common differ."""
        schema = self.reader.schema
        if not example.dimension.of_pairs:
            return record.bases[0].certain(schema) if example.dimension == CLASSES else 0
        links = record.surroundings.outgoing.get(record.nodes[0], ()) if record.surroundings else ()
        used = schema.properties.mask(p for p, other in links if other == record.nodes[1])
        return schema.properties.above(used & ~example.accepted)

    def _examples(
        self,
        options: Options,
        outcomes: Mapping[Example, Outcome],
        learned: _Learned,
        evidence: Evidence,
    ) -> Examples | None:
        """Each is scored once, as it would have been before any decision."""
        if not outcomes:
            return None
        before: dict[Example, tuple[Numbers, Numbers]] = {}

        def keep(examples: Sequence[Example], scored: Examples | Assessment) -> None:
            rows = zip(scored.priors, scored.supported, strict=True)
            before.update(zip(examples, rows, strict=True))

        if learned.examples:
            keep(learned.relevant, learned.examples)
        new, size = [e for e in outcomes if e not in before], rows_at_once(len(options))
        for part in (new[start : start + size] for start in range(0, len(new), size)):
            batch = Batch([self._records[e] for e in part], options, self.background, None, {})
            keep(part, Assessment(batch, self._weights))
        records = [self._records[example] for example in outcomes]
        priors, supported = zip(*map(before.__getitem__, outcomes), strict=True)
        tables = np.array(priors, np.float32), np.array(supported)
        peers = self.background.peers(options, self._given(options, evidence))
        return Examples(options, peers, records, [*outcomes.values()], *tables)

    def _given(self, options: Options, evidence: Evidence) -> list[Record]:
        """For each stated value of the options, a record with nothing but that value."""
        predicate, concepts = options.dimension.predicate, options.vocabulary
        if not predicate or not options.dimension.of_values:
            return []
        links = [(predicate, t) for t in concepts.members(most_specific(concepts, options.certain))]
        for link in links:
            if link not in self._bare:
                self._bare[link] = self.reader.bare(*link, evidence)
        return [self._bare[link] for link in links]

    def _precedents_for(self, options: Options, evidence: Evidence) -> list[Example]:
        """Sibling values have none: nearly every record has its own, and few are ever true."""
        if options.are_sibling_values:
            return []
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

"""Evidence from a knowledge base that is held in memory."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from narrower.arrays import NONE, Numbers
from narrower.decisions.decision import Decision
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.profiles import Sort
from narrower.possibilities.state import State
from narrower.ranking.evidence import (
    MOST_EXAMPLES,
    MOST_PRECEDENTS,
    MOST_SAMPLED,
    Advice,
    Example,
    Node,
    by_topic,
    example_of,
)
from narrower.ranking.model import Model
from narrower.ranking.ranker import Ranker
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT, Ids
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import INSTANCE_LABELS, preferred_text

_MOST_LABELS = 64


class _Index:
    """Statements, ordered by one of their columns."""

    def __init__(self, quads: Ids, column: int) -> None:
        self._quads = quads[np.argsort(quads[:, column], kind="stable"), :3]
        self._keys = self._quads[:, column].astype(np.int64)

    def at(self, keys: Sequence[int], most: int) -> Iterator[list[list[int]]]:
        """The first statements with each of these terms in that column."""
        starts, stops = (self._keys.searchsorted(keys, side) for side in ("left", "right"))
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
            yield self._quads[start : min(stop, start + most)].tolist() if start < stop else []


class MemoryEvidence:
    """`Evidence` over a state and the decisions, oldest first, that led to it."""

    def __init__(
        self, state: State, decisions: Iterable[Decision] = (), advice: Iterable[Advice] = ()
    ) -> None:
        self._population, self._quads = state.population, state.data.quads
        self._terms = terms = state.data.terms
        self._verdicts = [(decision.triple, decision.verdict) for decision in decisions]
        self._models: dict[Ranker, Model] = {}
        self._advice = defaultdict(list)
        for each in advice:
            self._advice[each.triple[0]].append(each)
        quads = self._quads[self._quads[:, PREDICATE] != terms.get(RDF.type, NONE)]
        labelling = np.isin(quads[:, PREDICATE], self._numbers(INSTANCE_LABELS))
        self._labels = _Index(quads[labelling], SUBJECT)
        self._outgoing, self._incoming = _Index(quads, SUBJECT), _Index(quads, OBJECT)

    def model(self, ranker: Ranker) -> Model:
        if ranker not in self._models:
            self._models[ranker] = ranker.model(self)
        return self._models[ranker]

    def nodes(self, terms: Collection[Term]) -> Mapping[Term, Node]:
        texts, numbers, found = self._terms.texts, self._numbers(terms), {}
        for number, rows in zip(numbers, self._labels.at(numbers, _MOST_LABELS), strict=True):
            if profile := self._population.instances.get(number):
                labels = defaultdict(list)
                for _, predicate, label in rows:
                    labels[texts[predicate]].append(texts[label])
                found[texts[number]] = Node(preferred_text(labels, INSTANCE_LABELS), profile.basis)
        return found

    def statements(
        self, nodes: Collection[Term], *, inverse: bool, most: int
    ) -> Mapping[Term, Sequence[tuple[Term, Term]]]:
        index, end = (self._incoming, SUBJECT) if inverse else (self._outgoing, OBJECT)
        texts = self._terms.texts
        return {
            node: [(texts[row[PREDICATE]], texts[row[end]]) for row in rows]
            for node, rows in zip(nodes, index.at(self._numbers(nodes), most), strict=True)
        }

    def sample(self) -> Sequence[Term]:
        instances = self._population.instances
        resources = instances.where(p.basis.sort is Sort.RESOURCE for p in instances.values)
        drawn = np.random.default_rng(0).permutation(np.flatnonzero(resources))[:MOST_SAMPLED]
        return [self._terms.texts[number] for number in drawn.tolist()]

    def examples(self) -> Sequence[Example]:
        return self._examples

    @cached_property
    def _examples(self) -> list[Example]:
        """The newest examples. One that repeats a common outcome gives way to rarer ones."""
        schema, seen, places = self._population.schema, Counter[object](), []
        for topic, verdicts in reversed(by_topic(schema, self._verdicts).items()):
            if example := example_of(schema, topic, verdicts):
                outcome = example.accepted or ~example.rejected
                places.append((seen[outcome], example))
                seen[outcome] += 1
        places.sort(key=lambda place: place[0])
        return [example for _, example in places[:MOST_EXAMPLES]]

    def precedents(self, dimension: Dimension, terms: Collection[Term]) -> Iterator[Triple]:
        quads, texts = self._quads, self._terms.texts
        if dimension.predicate:
            quads = quads[quads[:, PREDICATE] == self._terms.get(dimension.predicate, NONE)]
        column, numbers = PREDICATE if dimension.of_pairs else OBJECT, self._numbers(terms)
        stating: Numbers = quads[np.isin(quads[:, column], numbers)]
        for rows in _Index(stating, column).at(numbers, MOST_PRECEDENTS):
            triples = ((texts[s], texts[p], texts[o]) for s, p, o in rows)
            yield from (triple for triple in triples if triple not in self._decided)

    @cached_property
    def _decided(self) -> set[Triple]:
        return {triple for triple, _ in self._verdicts}

    def advice(self, subjects: Collection[Term]) -> Iterable[Advice]:
        return [each for subject in subjects for each in self._advice.get(subject, ())]

    def _numbers(self, terms: Iterable[Term]) -> list[int]:
        return [self._terms.get(term, NONE) for term in terms]

"""Evidence from a knowledge base that is held in memory."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from narrower.arrays import NONE
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.claims import nodes_of, term_of
from narrower.possibilities.state import State
from narrower.ranking.evidence import (
    MOST_EXAMPLES,
    MOST_NEIGHBOURS,
    Example,
    Facts,
    Neighbour,
    Precedent,
)
from narrower.ranking.names import likeness
from narrower.rdf.dataset import Ids
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import INSTANCE_LABELS, preferred_text

_SUBJECT, _PREDICATE, _OBJECT = range(3)


class _Statements:
    """Statements, indexed by one of their ends."""

    def __init__(self, quads: Ids, end: int, other_end: int) -> None:
        quads = quads[np.argsort(quads[:, end], kind="stable")]
        self._ends = quads[:, end].astype(np.int64)
        self._rest = quads[:, [_PREDICATE, other_end]]

    def at(self, node: int) -> list[list[int]]:
        """The predicate and the other end of its first statements."""
        start, stop = self._ends.searchsorted((node, node + 1))
        rows: list[list[int]] = self._rest[start:stop][:MOST_NEIGHBOURS].tolist()
        return rows


class MemoryEvidence:
    """`Evidence` over a state and the decisions, oldest first, that led to it."""

    def __init__(self, state: State, decisions: Iterable[Decision] = ()) -> None:
        self._population = state.population
        self._terms = terms = state.data.terms
        self._verdicts = {decision.triple: decision.verdict for decision in decisions}
        quads = state.data.quads[state.data.quads[:, _PREDICATE] != terms.get(RDF.type, NONE)]
        labelling = np.isin(quads[:, _PREDICATE], [terms.get(p, NONE) for p in INSTANCE_LABELS])
        self._labels = _Statements(quads[labelling], _SUBJECT, _OBJECT)
        self._outgoing = _Statements(quads, _SUBJECT, _OBJECT)
        self._incoming = _Statements(quads, _OBJECT, _SUBJECT)

    def facts(self, instances: Collection[Term]) -> Mapping[Term, Facts]:
        return {
            instance: named._replace(
                outgoing=self._neighbours(self._outgoing, instance),
                incoming=self._neighbours(self._incoming, instance),
            )
            for instance in instances
            if (named := self._named(instance))
        }

    def precedents(self, likenesses: Collection[int]) -> Iterator[Precedent]:
        for key in likenesses:
            for (term, verdict, as_object), times in self._tallies.get(key, {}).items():
                yield Precedent(key, term, verdict, times, as_object)

    def examples(self) -> list[Example]:
        """The newest. One that repeats another's likeness, term and verdict only fills a gap."""
        seen = Counter[tuple[int, Term, Verdict]]()
        places = []
        for example in reversed(self._decided):
            kind = (likeness(*example.subject[:2]), example.term, example.verdict)
            places.append(((seen[kind], example.verdict is Verdict.REJECT), example))
            seen[kind] += 1
        places.sort(key=lambda place: place[0])
        return [example for _, example in places[:MOST_EXAMPLES]]

    @cached_property
    def _decided(self) -> list[Example]:
        decided = []
        for triple, verdict in self._verdicts.items():
            nodes = nodes_of(self._population.schema, triple)
            ends = [named for node in nodes if (named := self._named(node))]
            if verdict is not Verdict.REOPEN and len(ends) == len(nodes):
                decided.append(
                    Example(ends[0], term_of(self._population.schema, triple), verdict, *ends[1:])
                )
        return decided

    @cached_property
    def _tallies(self) -> Mapping[int, Mapping[tuple[Term, Verdict, bool], int]]:
        tallies: dict[int, Counter[tuple[Term, Verdict, bool]]] = defaultdict(Counter)
        for subject, term, verdict, object_ in self._decided:
            for end, as_object in ((subject, False), (object_, True)):
                if end:
                    tallies[likeness(end.term, end.label)][term, verdict, as_object] += 1
        return tallies

    def _named(self, instance: Term) -> Facts | None:
        profile = self._population.profile(instance)
        if profile is None:
            return None
        texts = self._terms.texts
        labels = defaultdict(list)
        for predicate, label in self._labels.at(self._terms[instance]):
            labels[texts[predicate]].append(texts[label])
        return Facts(instance, preferred_text(labels, INSTANCE_LABELS), profile)

    def _neighbours(self, statements: _Statements, instance: Term) -> list[Neighbour]:
        texts, profiles = self._terms.texts, self._population.instances
        return [
            Neighbour(texts[predicate], texts[other], profiles.get(other))
            for predicate, other in statements.at(self._terms[instance])
        ]

"""Opening old terms in a state that is held in memory, and keeping what people have refused."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Set
from dataclasses import replace

from narrower.decisions.batch import DecisionBatch
from narrower.decisions.decision import Standing, Verdict
from narrower.possibilities.claims import Topic
from narrower.possibilities.dimensions import PROPERTIES, Dimension, Nodes, dimension_of
from narrower.possibilities.opening import Opening, open_in_batch, renamed_dimension, still_refused
from narrower.possibilities.profiles import Sort
from narrower.possibilities.state import State
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask, union
from narrower.schema.renames import TermMapping


class Refusals:
    """The rejections and retractions that stand in a state."""

    def __init__(self, state: State, log: Iterable[tuple[Triple, bool]]) -> None:
        """`log` has triples in today's names, oldest first: true if refused, false if reopened."""
        self._state, schema = state, state.schema
        events = defaultdict(list)
        self._of_absent_terms: dict[Triple, bool] = {}
        """The last word on triples whose term has left the schema. An upgrade may bring it back."""
        for triple, rejected in log:
            dimension = dimension_of(schema, triple)
            if not dimension.vocabulary(schema).bit(dimension.term(triple)):
                self._of_absent_terms[triple] = rejected
            # A value may have been decided as a link.
            for each in (dimension, PROPERTIES) if dimension.of_values else (dimension,):
                term = each.vocabulary(schema).bit(each.term(triple))
                events[Topic(each, each.nodes(triple))].append((rejected, term))
        self._refused = {
            topic: still_refused(topic.dimension.vocabulary(schema), its)
            for topic, its in events.items()
        }

    def of(self, dimensions: Iterable[Dimension], nodes: Nodes) -> Mask:
        return union(self._refused.get(Topic(each, nodes), 0) for each in dimensions)

    def kept(self, upgraded: State, plan: TermMapping, opened: Set[Term]) -> State:
        """The upgraded state without the refused triples that opening these terms let in again."""
        schema = self._state.schema
        refused = [
            (dimension, dimension.triple(nodes, term))
            for (dimension, nodes), terms in self._refused.items()
            for term in dimension.vocabulary(schema).members(terms)
            if plan.name(term) in opened
        ]
        was = self._state.batch(triple for _, triple in refused)
        renamed = [
            (renamed_dimension(dimension, plan), (plan.name(s), plan.name(p), plan.name(o)))
            for dimension, (s, p, o) in refused
            if _standing(was, dimension, (s, p, o)) is Standing.FALSE
        ]
        for (s, p, o), rejected in self._of_absent_terms.items():
            triple = plan.name(s), plan.name(p), plan.name(o)
            dimension = dimension_of(upgraded.schema, triple)
            if rejected and dimension.term(triple) in opened:
                renamed.append((dimension, triple))
        before = upgraded.batch(triple for _, triple in renamed)
        after = before.copy()
        for dimension, triple in renamed:
            waits = dimension.of_pairs and after.has_conditional_below(triple)
            if waits or _standing(after, dimension, triple) is Standing.POSSIBLE:
                term = dimension.vocabulary(after.schema).bit(dimension.term(triple))
                dimension.apply(after, dimension.nodes(triple), Verdict.REJECT, term)
        return replace(upgraded, population=upgraded.population.decided(before, after, ()))


def _standing(batch: DecisionBatch, dimension: Dimension, triple: Triple) -> Standing:
    """A triple's standing in one dimension, though it may be both a value and a link."""
    nodes, schema = dimension.nodes(triple), batch.schema
    if not all(node in batch.instances for node in nodes):
        return Standing.FALSE
    term = dimension.vocabulary(schema).bit(dimension.term(triple))
    certain, possible = dimension.certain_and_possible(schema, dimension.profile(batch, nodes))
    if term & certain:
        return Standing.CERTAIN
    return Standing.POSSIBLE if term & possible else Standing.FALSE


def opened_in(
    state: State, opening: Opening, refusals: Refusals, ignored: Collection[Term]
) -> State:
    """The state after an opening, which is the same object if nothing becomes possible.

    `ignored` are the properties that are off.
    """
    dimensions = opening.dimensions(state.schema, state.classifying.keys() - ignored)
    before = _batch(state, dimensions)
    after = before.copy()
    topics = ((each, nodes) for each in dimensions for nodes in _topics(before, each))
    found = open_in_batch(after, topics, opening.under, refusals.of)
    if not any(effect.terms for effect in found.values()):
        return state
    return replace(state, population=state.population.decided(before, after, ()))


def _batch(state: State, dimensions: list[Dimension]) -> DecisionBatch:
    """A batch with all the instances, and the links or values if these dimensions need them."""
    population, batch = state.population, DecisionBatch(state.schema, {}, {})
    has_pairs = any(dimension.of_pairs for dimension in dimensions)
    for record in population.records():
        batch.instances[record.term] = record.profile
        if has_pairs:
            batch.links |= {(record.term, other): p.link for other, p in record.links.items()}
    if any(dimension.of_values for dimension in dimensions):
        batch.values = population.values.of(state.schema, population.terms, batch.instances)
    return batch


def _topics(batch: DecisionBatch, dimension: Dimension) -> Iterator[Nodes]:
    topics: Iterable[Nodes] = ((instance,) for instance in batch.instances)
    if dimension.of_pairs:
        topics = batch.links
    return (nodes for nodes in topics if batch.instances[nodes[0]].basis.sort is Sort.RESOURCE)

"""What ranking asks of a store. No answer grows with the knowledge base."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol

from narrower.arrays import Numbers
from narrower.decisions.decision import Verdict
from narrower.possibilities.claims import Topic, topic_of
from narrower.possibilities.dimensions import Dimension, Nodes
from narrower.possibilities.profiles import Basis
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

if TYPE_CHECKING:
    from narrower.ranking.model import Model
    from narrower.ranking.ranker import Ranker

MOST_SAMPLED = 4000
MOST_EXAMPLES = 3000
"""The instances and pairs whose decisions are learned from."""
MOST_PRECEDENTS = 5
"""The statements that are read for one term that the data already uses."""


class Node(NamedTuple):
    label: str
    """The empty string if it has none."""
    basis: Basis


@dataclass(frozen=True, eq=False)
class Example:
    """An instance or a pair of which some terms are known to be true or false."""

    dimension: Dimension
    nodes: Nodes
    accepted: Mask
    """The terms themselves, without those above them."""
    rejected: Mask = 0
    """With all that lie below them."""
    is_precedent: bool = False
    """Whether the data came with the accepted terms, so that nobody decided them."""
    numbers: list[tuple[list[int], Numbers]] = field(default_factory=list, repr=False)
    """Where `outcomes` keeps the two sets once it has spelt them out."""


class Advice(NamedTuple):
    """What a tool of the user's, such as a classifier, thinks of a triple."""

    triple: Triple
    score: float
    """From 0 to 1."""
    adviser: str


class Evidence(Protocol):
    """What ranking reads of a knowledge base. All terms have the names that they have now."""

    def model(self, ranker: "Ranker") -> "Model":
        """What the ranker learns from this evidence. A store keeps it between calls."""

    def nodes(self, terms: Collection[Term]) -> Mapping[Term, Node]:
        """The node of each of these terms that is an instance. Literals are never asked for."""

    def statements(
        self, nodes: Collection[Term], *, inverse: bool, most: int
    ) -> Mapping[Term, Sequence[tuple[Term, Term]]]:
        """The predicate and the other end of each node's first statements, without `rdf:type`."""

    def sample(self) -> Sequence[Term]:
        """Up to `MOST_SAMPLED` resources in a random order, the same each time."""

    def examples(self) -> Sequence[Example]:
        """Up to `MOST_EXAMPLES` examples, from decisions that were not undone or reopened."""

    def precedents(self, dimension: Dimension, terms: Collection[Term]) -> Iterable[Triple]:
        """Up to `MOST_PRECEDENTS` statements of each term, of those that no curator made."""

    def advice(self, subjects: Collection[Term]) -> Iterable[Advice]:
        """All the advice on the triples of these subjects."""


def by_topic(
    schema: Schema, verdicts: Iterable[tuple[Triple, Verdict]]
) -> dict[Topic, dict[Term, Verdict]]:
    """The last verdict on each term, for each instance and pair. The newest topic comes last."""
    topics: dict[Topic, dict[Term, Verdict]] = {}
    for triple, verdict in verdicts:
        topic = topic_of(schema, triple)
        terms = topics[topic] = topics.pop(topic, {})
        term = topic.dimension.term(triple)
        terms.pop(term, None)
        terms[term] = verdict
    return topics


def example_of(schema: Schema, topic: Topic, verdicts: Mapping[Term, Verdict]) -> Example | None:
    """What these verdicts, oldest first, leave standing. None if that is nothing."""
    vocabulary = topic.dimension.vocabulary(schema)
    accepted = vocabulary.mask(term for term, v in verdicts.items() if v is Verdict.ACCEPT)
    rejected: Mask = 0
    pending = []
    for term, verdict in verdicts.items():
        if verdict is Verdict.REJECT:
            pending.append(term)
        elif verdict is Verdict.REOPEN:
            rejected |= vocabulary.below(vocabulary.mask(pending))
            rejected &= ~vocabulary.above(vocabulary.bit(term))
            pending = []
    rejected |= vocabulary.below(vocabulary.mask(pending))
    rejected &= ~vocabulary.above(accepted)
    return Example(*topic, accepted, rejected) if accepted or rejected else None

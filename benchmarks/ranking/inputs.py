"""Making a question with a known answer out of data that is already specific.

Some terms are cut from the ontology, and the data is restated in what is left. An upgrade to the
whole ontology makes them possible again, and what the data said at first is the truth.
"""

import random
from collections.abc import Iterator, Set
from dataclasses import dataclass
from functools import cache, cached_property

from narrower.possibilities.dimensions import CLASSES, Dimension, dimension_of
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple, iri, literal
from narrower.rdf.vocabulary import RDFS
from narrower.schema.glossary import Glossary
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.schema import Schema


@dataclass(frozen=True, eq=False)
class Inputs:
    name: str
    field: str
    """Weights are fitted without the field that they are measured on."""
    dimension: Dimension
    old: Ontology
    data: Dataset
    new: Ontology
    hidden: Set[Triple]
    """The true statements that the data lacks."""

    @cached_property
    def state(self) -> State:
        """After the upgrade."""
        return State.start(self.old, self.data).upgraded(self.new)

    @cached_property
    def glossary(self) -> Glossary:
        return self.new.glossary(self.state.schema)


def deep_terms(ontology: Ontology, dimension: Dimension, ancestors: int) -> frozenset[Term]:
    """Those with so many named ancestors or more."""
    terms = dimension.vocabulary(_schema(ontology))
    return frozenset(
        term
        for term, number in terms.number.items()
        if (terms.up[number] & ~terms.equivalents[number]).bit_count() >= ancestors
    )


def some_leaves(
    ontology: Ontology, seed: int, share: float = 0.3, dimension: Dimension = CLASSES
) -> frozenset[Term]:
    """A random share of the terms that have a parent and no child, each with its equivalents."""
    classes = dimension.vocabulary(_schema(ontology))
    leaves = {
        tuple(sorted(classes.members(classes.equivalents[number])))
        for number in range(len(classes))
        if classes.down[number] == classes.equivalents[number] != classes.up[number]
    }
    drawn = random.Random(seed).sample(sorted(leaves), round(share * len(leaves)))
    return frozenset(term for terms in drawn for term in terms)


def leaves_as_records(ontology: Ontology, dimension: Dimension) -> tuple[Ontology, Dataset]:
    """The ontology without its leaves, and a record for each: its name, definition and parents."""
    schema, leaves = _schema(ontology), some_leaves(ontology, 0, 1, dimension)
    terms, glossary, triples = dimension.vocabulary(schema), ontology.glossary(schema), []
    for number, leaf in enumerate(sorted(leaves)):
        record, entry = iri(f"http://example.org/{number}"), glossary[leaf]
        texts = (RDFS.label, entry.label), (RDFS.comment, entry.definition)
        triples += [(record, predicate, literal(text)) for predicate, text in texts if text]
        parents = terms.lowest(terms.above(terms.bit(leaf)) & ~terms.mask(leaves))
        triples += [dimension.triple((record,), parent) for parent in terms.members(parents)]
    return _without(ontology, leaves), Dataset.of(triples)


def cut(
    name: str,
    field: str,
    ontology: Ontology,
    data: Dataset,
    terms: frozenset[Term],
    dimension: Dimension = CLASSES,
    old: Ontology | None = None,
) -> Inputs:
    """The trial in which these terms are new. `old` is a real version that lacks them."""
    schema = _schema(ontology)
    hierarchy = dimension.vocabulary(schema)
    left = hierarchy.everything & ~hierarchy.mask(terms)
    # The data's own schema triples would bring the terms back.
    triples = sorted(data.triples() - Usage.of(data).extension)
    hidden = {
        t for t in triples if dimension.term(t) in terms and dimension_of(schema, t) == dimension
    }

    def restated(triple: Triple) -> Iterator[Triple]:
        above = hierarchy.above(hierarchy.bit(dimension.term(triple)))
        for term in hierarchy.members(hierarchy.lowest(above & left)):
            yield dimension.triple(dimension.nodes(triple), term)

    vague = Dataset.of(
        (new for t in triples for new in (restated(t) if t in hidden else [t])), data.prefixes
    )
    return Inputs(name, field, dimension, old or _without(ontology, terms), vague, ontology, hidden)


@cache
def _schema(ontology: Ontology) -> Schema:
    return ontology.schema(Usage())


@cache
def _without(ontology: Ontology, terms: frozenset[Term]) -> Ontology:
    kept = (triple for triple in sorted(ontology.graph.triples) if terms.isdisjoint(triple))
    return Ontology(Dataset.of(kept, ontology.prefixes))

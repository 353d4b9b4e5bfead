"""What a triple claims in its dimension: one term, of an instance or of a pair."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import (
    CLASSES,
    Dimension,
    IdOf,
    Nodes,
    dimension_of,
)
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.schema import Schema, Vocabulary


class Topic(NamedTuple):
    """An instance or a pair in one dimension. The triples of one topic bear on each other."""

    dimension: Dimension
    nodes: Nodes


class Named(NamedTuple):
    """What must be read to decide some triples. A value may be a link too."""

    nodes: set[Term]
    pairs: set[tuple[Term, Term]]
    valued: set[Term]
    """The instances whose values are needed."""

    @classmethod
    def by(cls, schema: Schema, triples: Iterable[Triple]) -> "Named":
        named = cls(set(), set(), set())
        for triple in triples:
            dimension, (subject, _, object_) = dimension_of(schema, triple), triple
            named.nodes.add(subject)
            if dimension != CLASSES:
                named.nodes.add(object_)
                named.pairs.add((subject, object_))
            if dimension.of_values:
                named.valued.add(subject)
        return named


def topic_of(schema: Schema, triple: Triple) -> Topic:
    dimension = dimension_of(schema, triple)
    return Topic(dimension, dimension.nodes(triple))


def nodes_of(schema: Schema, triple: Triple) -> Nodes:
    """The instance, or the pair, that a triple is about."""
    return dimension_of(schema, triple).nodes(triple)


def term_of(schema: Schema, triple: Triple) -> Term:
    """The class or the property that a triple says of it."""
    return dimension_of(schema, triple).term(triple)


def vocabulary_of(schema: Schema, triple: Triple) -> Vocabulary:
    return dimension_of(schema, triple).vocabulary(schema)


def claims_in(rows: Numbers, id_of: IdOf) -> tuple[Numbers, NDArray[np.bool_]]:
    """For triples or quads of ids, each one's term, and whether it is about a pair."""
    of_pair = rows[:, 1] != id_of(RDF.type)
    return np.where(of_pair, rows[:, 1], rows[:, 2]), of_pair

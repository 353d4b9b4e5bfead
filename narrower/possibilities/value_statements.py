"""The statements that give values: their object is a concept, and their property classifies."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from narrower.arrays import Numbers, distinct
from narrower.rdf.dataset import OBJECT, PREDICATE, TermTable
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term
from narrower.schema.axioms import Axioms
from narrower.schema.schema import Schema


def giving_values(schema: Schema, terms: TermTable, quads: Numbers) -> Numbers:
    """Those of these rows that give a value."""
    for column, test in ((PREDICATE, schema.may_classify), (OBJECT, schema.is_concept)):
        passing = [n for n in distinct(quads[:, column]).tolist() if test(terms.texts[n])]
        quads = quads[np.isin(quads[:, column], passing)]
    return quads


def by_property(terms: TermTable, quads: Numbers) -> Counter[Term]:
    """How many of these rows each property has."""
    numbers, sizes = np.unique(quads[:, PREDICATE], return_counts=True)
    return Counter({terms.texts[n]: size for n, size in zip(numbers, sizes.tolist(), strict=True)})


def values_among(schema: Schema, data: IndexedData, concepts: Collection[Term]) -> Numbers:
    """The statements that have one of these concepts as a value, read from the index by object."""
    if not concepts:
        return np.zeros((0, 4), np.int32)
    properties = data.numbers(filter(schema.may_classify, data.term_counts().properties))
    return giving_values(schema, data.terms, data.match(None, properties, data.numbers(concepts)))


def with_concepts_in_use(axioms: Axioms, earlier: Schema, data: IndexedData) -> Axioms:
    """A new version's axioms, with the concepts that it drops and the data still has as values."""
    gone = earlier.concepts.number.keys() - axioms.classes - axioms.concepts
    used = distinct(values_among(earlier, data, gone)[:, OBJECT])
    return axioms.with_dropped(data.terms.texts[number] for number in used.tolist())

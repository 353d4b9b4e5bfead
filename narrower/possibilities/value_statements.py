"""The statements that give values: their object is a concept, and their property classifies."""

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from narrower.arrays import Numbers, distinct
from narrower.rdf.dataset import OBJECT, PREDICATE, TermTable
from narrower.rdf.indexed import EditedData, IndexedData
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
    concepts = list(filter(schema.is_concept, concepts))
    properties = data.numbers(filter(schema.may_classify, data.term_counts().properties))
    return giving_values(schema, data.terms, data.match(None, properties, data.numbers(concepts)))


def with_concepts_in_use(axioms: Axioms, earlier: Schema, data: IndexedData) -> Axioms:
    """A new version's axioms, with the concepts that it drops and the data still has as values."""
    gone = earlier.concepts.number.keys() - axioms.classes - axioms.concepts
    used = distinct(values_among(earlier, data, gone)[:, OBJECT])
    return axioms.with_dropped(data.terms.texts[number] for number in used.tolist())


def concepts_not_shared(old: Schema, new: Schema) -> set[Term]:
    """The terms that can be values under only one of the two schemas."""
    was, now = old.axioms, new.axioms
    if was is now:
        return set()
    if was.knows_concepts != now.knows_concepts:
        return {*old.concepts.terms, *new.concepts.terms}
    differing = was.classes ^ now.classes | was.concepts ^ now.concepts
    differing |= was.datatypes ^ now.datatypes
    return {term for term in differing if old.is_concept(term) != new.is_concept(term)}


def classifying_after(
    counts: Mapping[Term, int], old: Schema, new: Schema, data: EditedData
) -> Counter[Term]:
    """The number of values by property after a change, from the number before it.

    It reads only the statements that change, and those whose object becomes a concept or ceases to.
    """
    terms, after = data.terms, Counter(counts)
    if old.axioms.broader_properties != new.axioms.broader_properties:
        return by_property(terms, values_among(new, data, new.concepts.terms))
    differing = concepts_not_shared(old, new)
    after.update(by_property(terms, values_among(new, data.before, differing)))
    after.subtract(by_property(terms, values_among(old, data.before, differing)))
    after.update(by_property(terms, giving_values(new, terms, data.added.quads)))
    after.subtract(by_property(terms, giving_values(new, terms, data.removed.quads)))
    return +after

"""How much some data uses each term."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from narrower.arrays import distinct, ends_of, pair_keys
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT, Dataset, without_repeats
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term, is_iri
from narrower.schema.axioms import is_named


def vocabulary_uses(data: IndexedData) -> Counter[Term]:
    """The number of statements with each property, and for `rdf:type` with each class."""
    classes, properties = data.term_counts()
    return Counter({term: size for term, size in (classes + properties).items() if is_named(term)})


def value_uses(data: IndexedData, properties: Iterable[Term]) -> Counter[Term]:
    """The number of statements in which each IRI is the object of one of these properties."""
    objects = data.match(predicates=data.numbers(properties))[:, OBJECT]
    numbers, sizes = (part.tolist() for part in np.unique(objects, return_counts=True))
    pairs = zip(map(data.terms.texts.__getitem__, numbers), sizes, strict=True)
    return Counter({term: size for term, size in pairs if is_iri(term)})


def use_counts(data: IndexedData, terms: Iterable[Term]) -> Counter[Term]:
    """The number of statements that have each of these terms as their predicate or their object."""
    terms, (classes, properties) = set(terms), data.term_counts()
    uses = Counter({term: size for term, size in (classes + properties).items() if term in terms})
    for node, _, size in data.degrees(data.numbers(terms), OBJECT).tolist():
        uses[data.terms.texts[node]] += size
    return uses


def statements_using(data: IndexedData, terms: Iterable[Term]) -> Dataset:
    """The statements that have one of these terms as their predicate or their object."""
    numbers = data.numbers(terms)
    found = [data.match(predicates=numbers), data.match(objects=numbers)]
    return Dataset(data.terms, without_repeats(np.concatenate(found)))


def subjects_using(data: IndexedData, terms: Iterable[Term]) -> Counter[Term]:
    """For each of these terms, the number of distinct subjects of the statements that use it."""
    terms = set(terms)
    quads = statements_using(data, terms).quads
    keys = [pair_keys(quads[:, column], quads[:, SUBJECT]) for column in (PREDICATE, OBJECT)]
    used, _ = ends_of(distinct(np.concatenate(keys)))
    return Counter(
        term for term in map(data.terms.texts.__getitem__, used.tolist()) if term in terms
    )


def described_terms(data: IndexedData, terms: Iterable[Term]) -> set[Term]:
    """Those of the terms that the data has as a subject."""
    subjects = data.degrees(data.numbers(terms), SUBJECT)[:, 0]
    return {data.terms.texts[number] for number in subjects.tolist()}

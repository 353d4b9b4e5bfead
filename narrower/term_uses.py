"""How much some data uses each term."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from narrower.possibilities.groups import NONE, distinct, ends_of, pair_keys
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.axioms import is_named


class Use(NamedTuple):
    statements: int
    instances: int
    """The distinct subjects of those statements."""


def vocabulary_uses(data: Dataset) -> Counter[Term]:
    """Statements by predicate, and for `rdf:type` by class."""
    _, predicates, objects, _ = data.quads.T
    typing = predicates == data.terms.get(RDF.type, NONE)
    counts = np.bincount(np.where(typing, objects, predicates))
    used = ((data.terms.texts[number], int(counts[number])) for number in np.flatnonzero(counts))
    return Counter({term: count for term, count in used if is_named(term)})


def uses_of(data: Dataset, terms: Iterable[Term]) -> dict[Term, Use]:
    """For those of the terms that the data has as a predicate or an object."""
    wanted = np.zeros(len(data.terms), bool)
    wanted[[data.terms[term] for term in terms if term in data.terms]] = True
    subjects, predicates, objects, _ = data.quads.T
    keys = np.concatenate(
        [
            pair_keys(column[wanted[column]], subjects[wanted[column]])
            for column in (predicates, objects)
        ]
    )
    statements, instances = (np.bincount(ends_of(k)[0]) for k in (keys, distinct(keys)))
    return {
        data.terms.texts[number]: Use(int(statements[number]), int(instances[number]))
        for number in np.flatnonzero(statements)
    }


def statements_using(data: Dataset, terms: Iterable[Term]) -> Dataset:
    """The statements that have one of the terms as their predicate or their object."""
    numbers = [data.terms[term] for term in terms if term in data.terms]
    return data.with_quads(data.quads[np.isin(data.quads[:, 1:3], numbers).any(axis=1)])


def described_terms(data: Dataset, terms: Iterable[Term]) -> set[Term]:
    """Those of the terms that the data has as a subject."""
    described = np.zeros(len(data.terms), bool)
    described[data.quads[:, 0]] = True
    return {term for term in terms if term in data.terms and described[data.terms[term]]}

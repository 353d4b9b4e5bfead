"""How many statements use each class and property."""

from collections import Counter

import numpy as np

from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.axioms import is_named


def term_uses(data: Dataset) -> Counter[Term]:
    """Statements by predicate, and for `rdf:type` by class."""
    _, predicates, objects, _ = data.quads.T
    typing = predicates == data.terms.get(RDF.type, -1)
    counts = np.bincount(np.where(typing, objects, predicates))
    used = ((data.terms.texts[number], int(counts[number])) for number in np.flatnonzero(counts))
    return Counter({term: count for term, count in used if is_named(term)})

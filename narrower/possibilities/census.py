"""Finding the instances and links of some data, and what is stated of each."""

from dataclasses import dataclass

import numpy as np

from narrower.possibilities.groups import NONE, Groups, Numbers, collect, distinct, pair_keys
from narrower.possibilities.profiles import Basis, Sort
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.rdf.vocabulary import RDF, is_built_in
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

# What a term number says about an instance. It sits above the number's 31 bits.
_TYPE, _SUBJECT_OF, _OBJECT_OF, _SORT = (role << 31 for role in range(4))
_NUMBER = (1 << 31) - 1


@dataclass(frozen=True, eq=False)
class Census:
    bases: Groups[Basis]
    """By term number."""
    pairs: Numbers
    """The sorted keys of the pairs of instances that have a triple."""
    stated: Groups[Mask]
    """The properties of each of those pairs."""

    @classmethod
    def take(cls, schema: Schema, data: Dataset, extension: frozenset[Triple]) -> "Census":
        subjects, predicates, objects, _ = data.quads.T
        typing = predicates == data.terms.get(RDF.type, NONE)
        sorts = _sorts(schema, data, extension, subjects, objects[~typing])
        linking = ~typing & (sorts[subjects] != NONE) & (sorts[objects] != NONE)
        pairs, stated = _links(schema, data, data.quads[linking])
        return cls(_bases(schema, data, sorts, typing), pairs, stated)


def sort_of(term: Term, schema: Schema, *, described: bool) -> Sort | None:
    """What kind of instance a subject (`described`) or an object of the data is, if it is one."""
    if term[0] == '"':
        return Sort.LITERAL
    if schema.defines(term) or is_built_in(term) or term.startswith("<<"):
        return None
    return Sort.INDIVIDUAL if not described and term in schema.individuals else Sort.RESOURCE


def _sorts(
    schema: Schema, data: Dataset, extension: frozenset[Triple], subjects: Numbers, objects: Numbers
) -> Numbers:
    texts = data.terms.texts
    described = np.zeros(len(texts), bool)
    described[subjects] = True
    present = described.copy()
    present[objects] = True
    # Restrictions and lists in the data's own schema triples are schema too.
    present[[data.terms[t] for triple in extension for t in triple if is_blank(t)]] = False

    nodes = np.flatnonzero(present)
    found = (
        sort_of(texts[node], schema, described=flag)
        for node, flag in zip(nodes.tolist(), described[nodes].tolist(), strict=True)
    )
    sorts = np.full(len(texts), NONE, np.int8)
    sorts[nodes] = [NONE if sort is None else sort for sort in found]
    return sorts


def _bases(schema: Schema, data: Dataset, sorts: Numbers, typing: Numbers) -> Groups[Basis]:
    subjects, predicates, objects, _ = data.quads.T
    instances = np.flatnonzero(sorts != NONE)
    individuals = np.flatnonzero(sorts == Sort.INDIVIDUAL)
    described = sorts[subjects] != NONE
    pointed_at = ~typing & (sorts[objects] != NONE) & (sorts[objects] != Sort.LITERAL)
    facts = [
        (instances, _SORT, sorts[instances]),
        # An individual's classes are in the ontology: its own number stands for them.
        (individuals, _TYPE, individuals),
        (subjects[described & typing], _TYPE, objects[described & typing]),
        (subjects[described & ~typing], _SUBJECT_OF, predicates[described & ~typing]),
        (objects[pointed_at], _OBJECT_OF, predicates[pointed_at]),
    ]
    keys = distinct(np.concatenate([n.astype(np.int64) << 33 | role | t for n, role, t in facts]))
    owners, groups = collect(keys >> 33, keys & (1 << 33) - 1)
    index = np.full(len(sorts), NONE, np.int32)
    index[owners] = groups.index
    texts = data.terms.texts
    return Groups.merging((_basis(schema, texts, items) for items in groups.values), index)


def _basis(schema: Schema, texts: list[Term], items: tuple[int, ...]) -> Basis:
    sort = Sort(items[-1] & _NUMBER)
    types: Mask = 0
    subject_of: Mask = 0
    object_of: Mask = 0
    for item in items[:-1]:
        term = texts[item & _NUMBER]
        if item >= _OBJECT_OF:
            object_of |= schema.properties.bit(term)
        elif item >= _SUBJECT_OF:
            subject_of |= schema.properties.bit(term)
        else:
            types |= schema.classes.bit(term) if sort is Sort.RESOURCE else schema.individuals[term]
    return Basis(sort, types, subject_of, object_of)


def _links(schema: Schema, data: Dataset, quads: Numbers) -> tuple[Numbers, Groups[Mask]]:
    # A dataset's rows are in order of subject, object and predicate already.
    pairs, groups = collect(pair_keys(quads[:, 0], quads[:, 2]), quads[:, 1])
    texts = data.terms.texts
    masks = (schema.properties.mask(texts[n] for n in numbers) for numbers in groups.values)
    return pairs, Groups.merging(masks, groups.index)

"""Finding the instances and links of some data, and what is stated of each."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from narrower.arrays import NONE, Groups, Numbers, collect, distinct, pair_keys
from narrower.possibilities.profiles import Basis, Sort
from narrower.possibilities.value_statements import giving_values
from narrower.rdf.dataset import OBJECT, SUBJECT, Dataset, TermTable
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.rdf.vocabulary import RDF, is_built_in
from narrower.schema.masks import Mask, union
from narrower.schema.schema import Schema

# What a term number says about an instance. It sits above the number's 31 bits.
_TYPE, _SUBJECT_OF, _OBJECT_OF, _SORT = (role << 31 for role in range(4))
_NUMBER = (1 << 31) - 1


class NodeFacts(NamedTuple):
    """What some statements say of their nodes. Each part is a column of nodes and one of terms."""

    types: tuple[Numbers, Numbers]
    subject_of: tuple[Numbers, Numbers]
    object_of: tuple[Numbers, Numbers]

    @classmethod
    def stated_in(cls, data: Dataset) -> "NodeFacts":
        """The facts of every node in the data."""
        subjects, predicates, objects, _ = data.quads.T
        typing = predicates == data.terms.get(RDF.type, NONE)
        properties = predicates[~typing]
        return cls(
            (subjects[typing], objects[typing]),
            (subjects[~typing], properties),
            (objects[~typing], properties),
        )

    @classmethod
    def about(cls, data: IndexedData, nodes: Numbers) -> "NodeFacts":
        """The facts of these nodes. Their links are counted and not read, since a hub has many."""
        typing = data.numbers([RDF.type])
        types = data.match(nodes, typing)
        outgoing, incoming = data.degrees(nodes, SUBJECT), data.degrees(nodes, OBJECT)
        outgoing = outgoing[~np.isin(outgoing[:, 1], typing)]
        return cls(
            (types[:, SUBJECT], types[:, OBJECT]),
            (outgoing[:, 0], outgoing[:, 1]),
            (incoming[:, 0], incoming[:, 1]),
        )

    def bases(self, schema: Schema, terms: TermTable, extension: Iterable[Triple]) -> Groups[Basis]:
        """The basis of each node that is an instance, by term number."""
        sorts = self._sorts(schema, terms, extension)
        instances = np.flatnonzero(sorts != NONE)
        individuals = np.flatnonzero(sorts == Sort.INDIVIDUAL)
        # An individual's classes are in the ontology: its own number stands for them.
        keys = [_keys(instances, _SORT, sorts[instances]), _keys(individuals, _TYPE, individuals)]
        has_facts = (sorts != NONE) & (sorts != Sort.LITERAL)
        for role, (nodes, its_terms) in zip((_TYPE, _SUBJECT_OF, _OBJECT_OF), self, strict=True):
            keys.append(_keys(nodes[has_facts[nodes]], role, its_terms[has_facts[nodes]]))
        facts = distinct(np.concatenate(keys))
        del keys
        owners, groups = collect(facts >> 33, facts & (1 << 33) - 1)
        index = np.full(len(sorts), NONE, np.int32)
        index[owners] = groups.index
        bases = (_basis(schema, terms.texts, items) for items in groups.values)
        return Groups.merging(bases, index)

    def _sorts(self, schema: Schema, terms: TermTable, extension: Iterable[Triple]) -> Numbers:
        described = np.zeros(len(terms), bool)
        described[self.types[0]] = described[self.subject_of[0]] = True
        present = described.copy()
        present[self.object_of[0]] = True
        # Restrictions and lists in the data's own schema triples are schema too.
        present[[terms[t] for triple in extension for t in triple if is_blank(t)]] = False
        nodes, texts = np.flatnonzero(present), terms.texts
        found = (
            sort_of(texts[node], schema, described=flag)
            for node, flag in zip(nodes.tolist(), described[nodes].tolist(), strict=True)
        )
        sorts = np.full(len(terms), NONE, np.int8)
        sorts[nodes] = [NONE if sort is None else sort for sort in found]
        return sorts


@dataclass(frozen=True, eq=False)
class Census:
    """The instances and links of a whole dataset."""

    bases: Groups[Basis]
    """By term number."""
    pairs: Numbers
    """The sorted keys of the pairs of instances that have a triple."""
    stated: Groups[Mask]
    """The properties of each of those pairs."""
    values: Numbers
    """The statements that have a concept as the object of a classifying property."""

    @classmethod
    def take(cls, schema: Schema, data: Dataset, extension: frozenset[Triple]) -> "Census":
        bases = NodeFacts.stated_in(data).bases(schema, data.terms, extension)
        subjects, _, objects, _ = data.quads.T
        among_instances = (bases.index[subjects] != NONE) & (bases.index[objects] != NONE)
        links = stated_properties(schema, data.terms, data.quads, among_instances)
        return cls(bases, *links, giving_values(schema, data.terms, data.quads))


def sort_of(term: Term, schema: Schema, *, described: bool) -> Sort | None:
    """What kind of instance a subject (`described`) or an object of the data is, if it is one."""
    if term[0] == '"':
        return Sort.LITERAL
    if schema.defines(term) or is_built_in(term) or term.startswith("<<"):
        return None
    return Sort.INDIVIDUAL if not described and term in schema.individuals else Sort.RESOURCE


def joined(basis: Basis, gained: Basis) -> Basis:
    """The basis of an instance that gains statements, given what those alone say of it.

    An individual of the ontology becomes the data's own once the data describes it, and then has
    only the classes that the data states.
    """
    sort = Sort.RESOURCE if gained.sort is Sort.RESOURCE else basis.sort
    types = union(each.types for each in (basis, gained) if each.sort is sort)
    return Basis(
        sort, types, basis.subject_of | gained.subject_of, basis.object_of | gained.object_of
    )


def stated_properties(
    schema: Schema, terms: TermTable, quads: Numbers, chosen: Numbers | bool = True
) -> tuple[Numbers, Groups[Mask]]:
    """The pair keys of the chosen rows, which are in a dataset's order, and their properties."""
    quads = quads[chosen & (quads[:, 1] != terms.get(RDF.type, NONE))]
    pairs, groups = collect(pair_keys(quads[:, 0], quads[:, 2]), quads[:, 1])
    masks = (schema.properties.mask(terms.texts[n] for n in numbers) for numbers in groups.values)
    return pairs, Groups.merging(masks, groups.index)


def _keys(nodes: Numbers, role: int, terms: Numbers) -> Numbers:
    keys: Numbers = nodes.astype(np.int64) << 33 | role | terms
    return keys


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

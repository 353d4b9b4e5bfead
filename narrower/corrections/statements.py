"""The little that a correction needs to know of a knowledge base."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from narrower.possibilities.profiles import Profile
from narrower.propagation.links import Links, Node
from narrower.propagation.rulebook import Rulebook
from narrower.rdf.dataset import Dataset
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Quad, Term, Triple


class Edit(NamedTuple):
    removed: frozenset[Quad] = frozenset()
    added: frozenset[Triple] = frozenset()
    """Each goes to the graph that describes its subject."""


class Statements(ABC):
    """A knowledge base in memory or in the store. Its nodes are what its `links` speak of."""

    data: IndexedData
    rulebook: Rulebook
    links: Links
    classifying: Collection[Term]

    @abstractmethod
    def nodes(self, terms: Iterable[Term]) -> Mapping[Term, Node]:
        """The nodes of those of these terms that it knows."""

    @abstractmethod
    def terms(self, nodes: Iterable[Node]) -> Mapping[Node, Term]: ...

    @abstractmethod
    def profiles(self, terms: Iterable[Term]) -> Mapping[Term, Profile]:
        """The profiles of those of these terms that are instances."""

    @abstractmethod
    def ranges(self, property_: Term) -> Collection[Term]:
        """The ranges that the ontology or the data declares for just this property."""

    @abstractmethod
    def replaced(self, instance: Term) -> Collection[Triple]:
        """Its values that narrower ones replaced, and that nobody has stated since."""

    def between(self, pairs: Collection[tuple[Term, Term]]) -> list[Quad]:
        """The statements with one of these subjects and its object."""
        terms = self.data.terms
        self.data.numbers(term for pair in pairs for term in pair)
        keys = [terms[s] << 32 | terms[o] for s, o in pairs if s in terms and o in terms]
        return list(Dataset(terms, self.data.between(np.array(keys, np.int64))))

    def at(self, node: Term, predicates: Collection[Term], *, outgoing: bool) -> list[Quad]:
        """The statements with one of these predicates that start, or end, at this node."""
        nodes, wanted = self.data.numbers([node]), self.data.numbers(predicates)
        found = self.data.match(nodes, wanted) if outgoing else self.data.match(None, wanted, nodes)
        return list(Dataset(self.data.terms, found))

"""The little that a correction needs to know of a knowledge base."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, Protocol

from narrower.possibilities.profiles import Profile
from narrower.propagation.links import Links, Node
from narrower.propagation.rulebook import Rulebook
from narrower.rdf.terms import Quad, Term, Triple


class Edit(NamedTuple):
    removed: frozenset[Quad] = frozenset()
    added: frozenset[Triple] = frozenset()
    """Each goes to the graph that describes its subject."""


class Statements(Protocol):
    rulebook: Rulebook
    links: Links

    def nodes(self, terms: Iterable[Term]) -> Mapping[Term, Node]:
        """Of those that it knows."""

    def terms(self, nodes: Iterable[Node]) -> Mapping[Node, Term]: ...

    def profiles(self, terms: Iterable[Term]) -> Mapping[Term, Profile]:
        """Of those that are instances."""

    def ranges(self, property_: Term) -> Collection[Term]:
        """The ranges that the ontology or the data declares for just this property."""

    def between(self, pairs: Collection[tuple[Term, Term]]) -> list[Quad]:
        """The statements with one of these subjects and its object."""

    def at(
        self,
        node: Term,
        predicates: Collection[Term] | None,
        *,
        outgoing: bool,
        limit: int | None = None,
    ) -> list[Quad]:
        """An instance's statements with one of these predicates, or with any."""

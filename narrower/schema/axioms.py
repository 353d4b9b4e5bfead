"""What Narrower understands of an ontology, as plain terms that can be stored."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from sys import intern
from typing import Any, Self

from narrower.rdf.terms import Term, is_iri
from narrower.rdf.vocabulary import OWL, RDF, RDFS

TOPS = frozenset({RDFS.Resource, OWL.Thing, OWL.topObjectProperty, OWL.topDataProperty})

Pairs = frozenset[tuple[Term, Term]]
Choices = frozenset[tuple[Term, ...]]


@dataclass(frozen=True)
class Axioms:
    """The terms of one version, with their hierarchies, domains, ranges and other constraints."""

    classes: frozenset[Term]
    properties: frozenset[Term]
    subclasses: Pairs
    """(child, parent). An equivalence is two pairs."""
    subproperties: Pairs
    universal: frozenset[Term]
    """Classes at or above the top, which everything has."""
    disjoint: Pairs
    domains: Pairs
    """(property, class): the class must hold, and is inferred."""
    ranges: Pairs
    domain_choices: Choices
    """(property, class, class, ...): one of the classes must hold, and none is inferred."""
    range_choices: Choices
    literals_only: frozenset[Term]
    no_literals: frozenset[Term]
    datatypes: frozenset[Term]
    deprecated: frozenset[Term]
    individuals: Pairs
    """(individual, class) for the ontology's own individuals."""
    inverses: Pairs = frozenset()
    """Properties that say the same in opposite directions. Only propagation rules read these."""
    concepts: frozenset[Term] = frozenset()
    """Those of a thesaurus. Every class is a concept too, without being named here."""
    broader: Pairs = frozenset()
    """(concept, broader concept). Either may be a class."""
    broader_properties: frozenset[Term] = frozenset()
    """The properties that state those pairs, in either direction.

    There are none only in the axioms that release 0.1.0 stored, which knew nothing of values.
    """
    dropped: frozenset[Term] = frozenset()
    """Those of `concepts` that a version dropped. They stay because the data has them as values."""
    successors: Pairs = frozenset()
    """(successor, retired term) for each `ask` row of the plans that led to this version."""

    @property
    def knows_concepts(self) -> bool:
        return bool(self.broader_properties)

    def with_dropped(self, concepts: Iterable[Term]) -> Self:
        """These axioms with the concepts that they lack, unconnected and marked as dropped."""
        dropped = frozenset(concepts) - self.concepts - self.classes - self.properties
        if not dropped:
            return self
        return replace(self, concepts=self.concepts | dropped, dropped=self.dropped | dropped)

    def with_asks(self, asks: Mapping[Term, Iterable[Term]]) -> Self:
        """These axioms with exactly the given successors of retired terms."""
        pairs = frozenset((new, old) for old, news in asks.items() for new in news if new != old)
        return self if pairs == self.successors else replace(self, successors=pairs)

    @property
    def asks(self) -> dict[Term, tuple[Term, ...]]:
        """The successors of each retired term."""
        found: dict[Term, tuple[Term, ...]] = {}
        for new, old in sorted(self.successors):
            found[old] = (*found.get(old, ()), new)
        return found

    def with_terms(self, classes: Iterable[Term], properties: Iterable[Term]) -> Self:
        """These axioms with the terms that the data uses, even if nothing defines them."""
        return replace(
            self,
            classes=self.classes | {term for term in classes if is_named(term)},
            properties=self.properties | {term for term in properties if is_named(term)},
        )

    def terms_not_shared_with(self, other: Self) -> frozenset[Term]:
        """The terms that are a class, or a property, in only one of the two."""
        return (self.classes ^ other.classes) | (self.properties ^ other.properties)

    def terms_differing_from(self, other: Self) -> set[Term]:
        """The terms that the two describe differently, such as a class with another parent."""
        return {
            item if isinstance(item, str) else item[0]
            for field in fields(self)
            for item in getattr(self, field.name) ^ getattr(other, field.name)
        }

    def to_json(self) -> dict[str, list[Any]]:
        return {field.name: sorted(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_json(cls, stored: dict[str, list[Any]]) -> Self:
        # JSON gives each mention of a term a text of its own.
        sets: dict[str, Any] = {
            name: frozenset(
                intern(item) if isinstance(item, str) else tuple(map(intern, item))
                for item in items
            )
            for name, items in stored.items()
        }
        return cls(**sets)


def is_named(term: Term) -> bool:
    """Whether the term can have a place in a hierarchy."""
    return is_iri(term) and term not in TOPS and term != RDF.type

"""What follows from a correction: the differences between profiles, spelled out as triples."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from narrower.corrections.correction import Correction
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.kinds import Kind, of_kind
from narrower.possibilities.profiles import Pair, Profile, Sort
from narrower.possibilities.values import Holder, Values
from narrower.rdf.terms import Term, Triple, is_literal
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

Clash = tuple[Term, Term, Term]
"""An instance and two of its classes that are disjoint."""


class Scene(NamedTuple):
    """Some instances and pairs, before a change or after it."""

    schema: Schema
    instances: Mapping[Term, Profile]
    pairs: Mapping[tuple[Term, Term], Pair]
    propagated: Mapping[tuple[Term, Term], Mask]
    values: Mapping[Holder, Values] = MappingProxyType({})

    def certain(self) -> set[Triple]:
        schema = self.schema
        classes = {term: profile.basis.certain(schema) for term, profile in self._resources()}
        properties = {
            ends: pair.certain(schema) | self.propagated.get(ends, 0)
            for ends, pair in self.pairs.items()
            if pair.subject.basis.sort is Sort.RESOURCE
        }
        values = self._values(lambda its: its.certain(schema) & schema.concepts.candidates)
        return self._triples(classes, properties) | values

    def refinements(self) -> set[Triple]:
        schema = self.schema
        classes = {term: profile.refinements(schema) for term, profile in self._resources()}
        properties = {
            ends: pair.link.refinements(schema) & ~self.propagated.get(ends, 0)
            for ends, pair in self.pairs.items()
        }
        values = self._values(
            lambda its: of_kind(Kind.REFINEMENT, its.possible, its.certain(schema), schema.concepts)
        )
        return self._triples(classes, properties) | values

    def _values(self, chosen: Callable[[Values], Mask]) -> set[Triple]:
        members = self.schema.concepts.members
        return {(*holder, o) for holder, its in self.values.items() for o in members(chosen(its))}

    def clashes(self) -> set[Clash]:
        return {
            (term, min(classes), max(classes))
            for term, profile in self._resources()
            for classes in self.schema.clashes(profile.basis.certain(self.schema))
        }

    def names(self) -> set[Term]:
        return {term for term, _ in self._resources()}

    def _resources(self) -> Iterator[tuple[Term, Profile]]:
        return ((t, p) for t, p in self.instances.items() if p.basis.sort is Sort.RESOURCE)

    def _triples(
        self, classes: Mapping[Term, Mask], properties: Mapping[tuple[Term, Term], Mask]
    ) -> set[Triple]:
        of_instances = {(instance,): mask for instance, mask in classes.items()}
        return {
            dimension.triple(nodes, term)
            for dimension, masks in ((CLASSES, of_instances), (PROPERTIES, properties))
            for nodes, mask in masks.items()
            for term in dimension.vocabulary(self.schema).members(mask)
        }


@dataclass(frozen=True)
class Effects:
    removed: list[Triple] = field(default_factory=list)
    added: list[Triple] = field(default_factory=list)
    lost: list[Triple] = field(default_factory=list)
    """Inferred or propagated before, and no longer certain."""
    gained: list[Triple] = field(default_factory=list)
    dropped: list[Triple] = field(default_factory=list)
    """Refinements that are no longer asked about, and did not become certain."""
    offered: list[Triple] = field(default_factory=list)
    """Possibilities that are now refinements."""
    new_clashes: list[Clash] = field(default_factory=list)
    ended_clashes: list[Clash] = field(default_factory=list)
    new_instances: list[Term] = field(default_factory=list)
    gone_instances: list[Term] = field(default_factory=list)
    new_terms: list[Term] = field(default_factory=list)
    """Classes and properties that neither the ontology nor the data had."""

    def go_beyond(self, correction: Correction) -> bool:
        """Whether anything is affected but the links or values that the correction names."""
        named = {(s, o) for s, _, o in filter(None, (correction.retract, correction.state))}
        if correction.state and is_literal(correction.state[2]):
            # The value may have been given its range's datatype.
            named |= {(s, o) for s, _, o in self.added[:1] if is_literal(o)}
        return (
            max(len(self.removed), len(self.added)) > 1
            or any(
                (s, o) not in named
                for s, _, o in (
                    *self.removed,
                    *self.added,
                    *self.lost,
                    *self.gained,
                    *self.dropped,
                    *self.offered,
                )
            )
            or any((self.new_clashes, self.new_instances, self.gone_instances, self.new_terms))
        )

    @classmethod
    def between(
        cls, before: Scene, after: Scene, removed: set[Triple], added: set[Triple]
    ) -> "Effects":
        was, now = before.certain(), after.certain()
        asked, asking = before.refinements(), after.refinements()
        terms = (*after.schema.classes.terms, *after.schema.properties.terms)
        return cls(
            removed=sorted(removed),
            added=sorted(added),
            lost=sorted(was - now - removed),
            gained=sorted(now - was - added),
            dropped=sorted(asked - asking - now),
            offered=sorted(asking - asked),
            new_clashes=sorted(after.clashes() - before.clashes()),
            ended_clashes=sorted(before.clashes() - after.clashes()),
            new_instances=sorted(after.names() - before.names()),
            gone_instances=sorted(before.names() - after.names()),
            new_terms=sorted({term for term in terms if not before.schema.defines(term)}),
        )

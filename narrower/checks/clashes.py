"""Instances that are certain to be of two classes that the ontology calls disjoint."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

from narrower.possibilities.contents import InstanceGroup, InstanceGroups, is_resource
from narrower.possibilities.profiles import Profile
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema
from narrower.serializing import Serializable
from narrower.text import NameOf, counted, such_as

_EXAMPLES = 3


@dataclass(frozen=True)
class Clash(Serializable):
    first: Term
    second: Term
    instances: int
    examples: tuple[Term, ...]

    def describe(self, name_of: NameOf) -> str:
        classes = f"{name_of(self.first)} and {name_of(self.second)}"
        return (
            f"{classes}: {counted(self.instances, 'instance')}, {such_as(self.examples, name_of)}"
        )


def clashes(
    schema: Schema,
    instances: InstanceGroups,
    known: Callable[[InstanceGroup], Collection[tuple[Term, Term]]] = lambda _: (),
) -> tuple[Clash, ...]:
    """The clashes that these instances have, largest first, without those `known` of a group."""
    positions: dict[tuple[Term, Term], list[int]] = defaultdict(list)
    for position, group in enumerate(instances.groups):
        if pairs := clashing_classes(schema, group.after):
            for pair in pairs.difference(known(group)):
                positions[pair].append(position)
    found = (
        Clash(
            *pair,
            sum(instances.groups[position].size for position in chosen),
            tuple(instances.examples(chosen, _EXAMPLES)),
        )
        for pair, chosen in sorted(positions.items())
    )
    return tuple(sorted(found, key=lambda clash: -clash.instances))


def clashing_classes(schema: Schema, profile: Profile | None) -> set[tuple[Term, Term]]:
    """The pairs of disjoint classes that are certain for a curated instance, each in order."""
    if not (schema.axioms.disjoint and profile and is_resource(profile)):
        return set()
    return {(min(pair), max(pair)) for pair in schema.clashes(profile.basis.certain(schema))}

"""What an upgrade changes about what is inferred, worked out per pair of profiles."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from narrower.checks.clashes import Clash, clashes, clashing_classes
from narrower.plans.routes import Routes
from narrower.possibilities.contents import InstanceGroup, InstanceGroups, is_resource
from narrower.possibilities.tally import by_term
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits, union
from narrower.schema.schema import Schema


class TypeChanges(NamedTuple):
    """Instances by class. A class that follows the plan to another name has not changed."""

    lost: dict[Term, int]
    gained: dict[Term, int]


def inferred_type_changes(
    old: Schema, new: Schema, groups: Iterable[InstanceGroup], routes: Routes
) -> TypeChanges:
    moved, only = old.classes.translation(new.classes, routes.end), old.classes.only
    alike = Counter[tuple[Mask, Mask, Mask, Mask]]()
    for before, after, size in groups:
        if before and after and is_resource(after):
            first, second = before.basis, after.basis
            alike[first.certain(old), first.types, second.certain(new), second.types] += size
    lost, gained = Counter[Mask](), Counter[Mask]()
    for (had, stated, has, stated_now), size in alike.items():
        kept = moved(had)
        # Usually all are kept, and then no class needs a look of its own.
        if kept & ~has or kept.bit_count() < had.bit_count():
            lost[union(only(n) for n in bits(had & ~stated) if not moved(only(n)) & has)] += size
        gained[has & ~stated_now & ~kept] += size
    return TypeChanges(by_term(lost, old.classes), by_term(gained, new.classes))


def inferred_links_change(
    before: Schema, after: Schema, used: Iterable[Term], routes: Routes
) -> bool:
    """Whether one of these properties has other superproperties than it had."""
    old, new = before.properties, after.properties
    moved = old.translation(new, routes.end)
    return any(
        new.above(moved(old.only(n))) != moved(old.up[n])
        or not all(moved(old.only(above)) for above in bits(old.up[n]))
        for n in bits(old.mask(used))
    )


def new_clashes(
    old: Schema, new: Schema, instances: InstanceGroups, routes: Routes
) -> tuple[Clash, ...]:
    def had(group: InstanceGroup) -> set[tuple[Term, Term]]:
        ends = (sorted(map(routes.end, pair)) for pair in clashing_classes(old, group.before))
        return {(first, second) for first, second in ends}

    return clashes(new, instances, had)

"""What an upgrade changes about what is inferred, worked out per pair of profiles."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from narrower.clashes import Clash, clashing, summarised
from narrower.plans.routes import Routes
from narrower.possibilities.groups import combinations
from narrower.possibilities.population import Population
from narrower.possibilities.profiles import Sort
from narrower.possibilities.tally import by_term
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits, union


class TypeChanges(NamedTuple):
    """Instances by class. A class that follows the plan to another name has not changed."""

    lost: dict[Term, int]
    gained: dict[Term, int]


def inferred_type_changes(before: Population, after: Population, routes: Routes) -> TypeChanges:
    old, new = before.schema, after.schema
    moved = old.classes.translation(new.classes, routes.end)
    was, now = before.instances.padded(len(after.terms)), after.instances.padded(len(after.terms))
    staying = np.flatnonzero((was >= 0) & (now >= 0))
    examples, combination = combinations(was[staying], now[staying])
    lost, gained = Counter[Mask](), Counter[Mask]()
    for node, size in zip(staying[examples], np.bincount(combination).tolist(), strict=True):
        first, second = before.instances.values[was[node]], after.instances.values[now[node]]
        if second.basis.sort is Sort.RESOURCE:
            had, has = first.basis.certain(old), second.basis.certain(new)
            kept, only = moved(had), old.classes.only
            # Usually all are kept, and then no class needs a look of its own.
            if kept & ~has or kept.bit_count() < had.bit_count():
                inferred = bits(had & ~first.basis.types)
                lost[union(only(n) for n in inferred if not moved(only(n)) & has)] += size
            gained[has & ~second.basis.types & ~kept] += size
    return TypeChanges(by_term(lost, old.classes), by_term(gained, new.classes))


def inferred_links_change(before: Population, after: Population, routes: Routes) -> bool:
    """Whether some property in use has other superproperties than it had."""
    old, new = before.schema.properties, after.schema.properties
    moved = old.translation(new, routes.end)
    used = union(profile.basis.subject_of for profile in before.instances.sizes())
    return any(
        new.above(moved(old.only(n))) != moved(old.up[n])
        or not all(moved(old.only(above)) for above in bits(old.up[n]))
        for n in bits(used)
    )


def new_clashes(before: Population, after: Population, routes: Routes) -> tuple[Clash, ...]:
    found = clashing(after)
    for pair, nodes in clashing(before).items():
        first, second = sorted(map(routes.end, pair))
        if (first, second) in found:
            found[first, second] = np.setdiff1d(found[first, second], nodes)
    return summarised(found, after)

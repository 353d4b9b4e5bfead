"""The instances that a change touches, and their next profiles."""

import numpy as np

from kbstore.db import bulk
from kbstore.editing.context import Context
from kbstore.editing.next_schema import redefined_terms
from kbstore.editing.repointing import Repointing, remaining
from kbstore.models import Instance
from kbstore.models.history import NO_PROFILE
from kbstore.storage.pointers import instances_at
from narrower.arrays import NONE, Groups, Numbers, combinations, distinct, positions_in
from narrower.possibilities.census import NodeFacts, joined
from narrower.possibilities.grouped_transition import ProfileChange, instances_after
from narrower.possibilities.profiles import Basis, Profile
from narrower.rdf.indexed import nodes_in


def instances_changed(context: Context) -> tuple[Repointing[Profile], Groups[ProfileChange]]:
    """The next profiles of the instances that the change touches.

    It also gives each one's profile at the origin with its next one, which its links need.
    """
    store, data, origin = context.store, context.change.data, context.origin
    losing, gaining = (
        context.stored(nodes_in(part.quads, data.terms)) for part in (data.removed, data.added)
    )
    terms = redefined_terms(store.schema, context.after)
    redefined = np.array(list(context.nodes(terms).values()), np.int64)
    stale = Instance.objects.filter(profile__among=store.profiles.naming(context.passing_terms))
    others = [origin.instances.keys, bulk.fetch(stale, "term")[:, 0] - store.kb.base]
    nodes = distinct(
        np.concatenate([losing, gaining, redefined, *others, context.refusing(1)[:, 0]])
    )

    before = instances_at(store, nodes).at(nodes)
    recounted = np.isin(nodes, np.concatenate([losing, redefined])) | (before == NO_PROFILE)
    bases = _bases(context, nodes, before, recounted, np.isin(nodes, gaining) & ~recounted)
    earlier = origin.profiles.groups(origin.instances.at(nodes, before))
    if asked := context.change.asked:
        born = nodes[(before == NO_PROFILE) & (bases.index != NONE)]
        starts = asked.profiles(context.texts(born), origin.schema)
        earlier = earlier.overlaid(starts, positions_in(born, nodes))
    changes = instances_after(context.transition, earlier, bases)

    kept: dict[int, tuple[Profile, int]] = {}
    copied: dict[int, int] = {}
    if context.after.is_new_revision:
        copied = remaining(store.profiles.live(), before)
        context.untouched.groups(copied)
        # A touched instance may turn out to have the very profile that its fellows get.
        shared = copied.keys() & distinct(before).tolist()
        kept = {id_: (context.untouched.exactly(id_), copied.pop(id_)) for id_ in shared}
    after = Groups.merging((new for _, new in changes.values), changes.index)
    restated = np.isin(nodes, np.concatenate([losing, gaining]))
    return Repointing(nodes, before, after, restated, kept, copied), changes


def _bases(
    context: Context, nodes: Numbers, before: Numbers, recounted: Numbers, gaining: Numbers
) -> Groups[Basis]:
    """The next basis of each node that is then an instance.

    For one that only gains statements, those are joined to the basis that it has, so a link to a
    hub costs nothing more. The basis of one that is `recounted` is read from its statements.
    """
    data, after = context.change.data, context.after

    def from_facts(facts: NodeFacts, chosen: Numbers) -> Groups[Basis]:
        numbers, index = context.numbered(nodes[chosen]), np.full(len(nodes), NONE)
        found = facts.bases(after.schema, data.terms, after.extension)
        index[chosen] = found.index[numbers]
        return Groups(found.values, index)

    counted = from_facts(NodeFacts.about(data, context.numbered(nodes[recounted])), recounted)
    gained = from_facts(NodeFacts.stated_in(data.added), gaining)
    present = context.store.profiles.groups(np.where(recounted, NO_PROFILE, before))
    instances = np.flatnonzero((counted.index != NONE) | (present.index != NONE))
    examples, combination = combinations(
        counted.index[instances], gained.index[instances], present.index[instances]
    )

    def basis(node: int) -> Basis:
        if (profile := present.get(node)) is None:
            return counted.values[int(counted.index[node])]
        carried, more = context.by_name.carried_basis(profile.basis), gained.get(node)
        return joined(carried, more) if more else carried

    index = np.full(len(nodes), NONE)
    index[instances] = combination
    return Groups.merging(map(basis, instances[examples].tolist()), index)

"""Keeping the links' conditional properties in step with the classes of their ends."""

import numpy as np

from kbstore.db.locks import Lock, lock
from kbstore.db.prepared import Prepared
from kbstore.models import LinkProfileRow
from kbstore.models.history import NO_PROFILE
from kbstore.storage.pointers import instances_at, links_around, links_at
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, combinations, distinct, ends_of
from narrower.possibilities.conditions import settled
from narrower.possibilities.profiles import Pair, Profile
from narrower.schema.schema import Schema

_waiting = Prepared(
    lambda revision: (
        LinkProfileRow.objects.filter(revision=revision).exclude(conditional="").values_list("id")
    )
)


def waiting_profiles(store: Snapshot) -> list[int]:
    """The ids of the link profiles that have conditional properties, in use or not."""
    return [id_ for (id_,) in _waiting(store.compiled.revision_id)] if store.kb.conditional else []


def differ(schema: Schema, before: Profile, after: Profile) -> bool:
    """Whether an instance has changed in a way that can matter to a conditional property."""
    return before[1:] != after[1:] or before.basis.certain(schema) != after.basis.certain(schema)


def moves_after(store: Snapshot, instances: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The links that must follow these moves of instances, with their profiles before and after.

    The moves are rows of an id and two profile ids, and have been made.
    """
    base, keys = store.kb.base, _waiting_around(store, instances)
    if not len(keys):
        return np.zeros((0, 2), np.int64), keys, keys
    # Two curators may decide the two ends of a link at once. Neither has locked the other's end,
    # so the second waits here for the first to commit, and then reads what that one did.
    lock(Lock.NEW_PROFILES, store.kb.pk)
    nodes, before = np.column_stack(ends_of(keys)), links_at(store, keys).at(keys)
    ends = instances_at(store, distinct(nodes.ravel())).at(nodes.ravel()).reshape(-1, 2)
    examples, combination = combinations(before - base, *(ends - base).T)
    profiles = store.profiles.get(ends[examples].ravel().tolist())
    links = store.link_profiles.get(before[examples].tolist())
    groups = list(zip(before[examples].tolist(), ends[examples].tolist(), strict=True))
    outcomes = [
        settled(store.schema, Pair(profiles[s], profiles[o], links[id_])) for id_, (s, o) in groups
    ]
    pairs = [(id_, link) for (id_, _), link in zip(groups, outcomes, strict=True)]
    ids = store.link_profiles.intern(link for id_, link in pairs if link != links[id_])
    after = np.array([id_ if link == links[id_] else ids[link] for id_, link in pairs])[combination]
    moved = after != before
    return nodes[moved] + base, before[moved], after[moved]


def _waiting_around(store: Snapshot, instances: Numbers) -> Numbers:
    """The pair keys of the links with conditional properties at whose ends the classes changed."""
    was, now = instances[:, 1], instances[:, 2]
    moves = instances[(was != now) & (was != NO_PROFILE) & (now != NO_PROFILE)] - store.kb.base
    if not len(moves) or not (waiting := waiting_profiles(store)):
        return np.zeros(0, np.int64)
    examples, combination = combinations(moves[:, 1], moves[:, 2])
    pairs = moves[examples, 1:] + store.kb.base
    profiles = store.profiles.get(pairs.ravel().tolist())
    changed = np.array([differ(store.schema, profiles[a], profiles[b]) for a, b in pairs.tolist()])
    return links_around(store, moves[changed[combination], 0], profile__among=waiting).keys

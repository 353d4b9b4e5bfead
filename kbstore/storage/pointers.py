"""Which profile each instance and each link points to, now and earlier in the log."""

from typing import NamedTuple

import numpy as np

from kbstore.db import bulk
from kbstore.models import Instance, InstanceMove, Link, LinkMove
from kbstore.models.history import NO_PROFILE
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import NONE, Numbers, distinct, pair_keys, positions_in


class Pointers(NamedTuple):
    """The profile ids of instances or of links. Keys are term numbers, or pair keys, in order."""

    keys: Numbers
    profiles: Numbers

    @classmethod
    def of(cls, rows: Numbers, base: int) -> "Pointers":
        """Pointers from rows of one or two term ids and a profile id.

        Of equal keys, the first wins.
        """
        numbers = rows[:, :-1] - base
        keys = numbers[:, 0] if rows.shape[1] == 2 else pair_keys(numbers[:, 0], numbers[:, 1])
        keys, first = np.unique(keys, return_index=True)
        return cls(keys, rows[first, -1])

    def at(self, keys: Numbers, otherwise: Numbers | int = NO_PROFILE) -> Numbers:
        positions = positions_in(self.keys, keys)
        return np.where(positions == NONE, otherwise, np.append(self.profiles, 0)[positions])

    def overlaid(self, others: "Pointers") -> "Pointers":
        """These and the others, which win. A key that points to no profile stays, as such."""
        keys = distinct(np.concatenate([self.keys, others.keys]))
        return Pointers(keys, others.at(keys, self.at(keys)))

    def existing(self) -> "Pointers":
        """These pointers without the keys that point to no profile."""
        return Pointers(*(part[self.profiles != NO_PROFILE] for part in self))


NO_POINTERS = Pointers(np.zeros(0, np.int64), np.zeros(0, np.int64))


def instances_at(store: Snapshot, nodes: Numbers) -> Pointers:
    """Those of these term numbers that are instances."""
    base = store.kb.base
    rows = bulk.fetch_among(Instance.objects.all(), "term", nodes + base, "term", "profile")
    return Pointers.of(rows, base)


def links_at(store: Snapshot, pairs: Numbers) -> Pointers:
    """Those of these pair keys that are links."""
    base = store.kb.base
    return Pointers.of(
        bulk.fetch_pairs(Link, base, pairs, "subject_id", "object_id", "profile"), base
    )


def links_with(store: Snapshot, column: str, values: Numbers, **only: object) -> Pointers:
    """The links whose `subject`, `object` or `profile` is one of these ids."""
    links = Link.objects.filter(**only)
    rows = bulk.fetch_among(links, column, values, "subject", "object", "profile")
    return Pointers.of(rows, store.kb.base)


def links_around(store: Snapshot, nodes: Numbers, **only: object) -> Pointers:
    """The links that have one of these term numbers at either end."""
    ids = nodes + store.kb.base
    outgoing, incoming = (links_with(store, end, ids, **only) for end in ("subject", "object"))
    return outgoing.overlaid(incoming)


def before_moves(store: Snapshot, number: int) -> tuple[Pointers, Pointers]:
    """Where the instances and links that have moved since this changeset stood just after it."""
    base = store.kb.base
    later = {"changeset__gt": base + number, "changeset__lte": store.kb.ids[1]}
    instances = InstanceMove.objects.filter(**later).order_by("changeset_id")
    links = LinkMove.objects.filter(**later).order_by("changeset_id")
    return (
        Pointers.of(bulk.fetch(instances, "term", "before"), base),
        Pointers.of(bulk.fetch(links, "subject", "object", "before"), base),
    )

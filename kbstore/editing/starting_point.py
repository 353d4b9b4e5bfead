"""The possibilities that a change starts from."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kbstore.models import Changeset
from kbstore.models.history import NO_PROFILE
from kbstore.storage import revisions
from kbstore.storage.encoding import Encoding
from kbstore.storage.pointers import (
    NO_POINTERS,
    Pointers,
    before_moves,
    instances_at,
    links_around,
)
from kbstore.storage.profiles import ProfileTable, link_profile_table, profile_table
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, ends_of, pair_keys
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.schema.schema import Schema


class StartingPoint(NamedTuple):
    """Where each instance and link takes its earlier possibilities from.

    As a rule that is the profile that it points to now. There are two exceptions: a direct upgrade
    starts from an earlier revision, and a renamed individual takes over from its old name.
    """

    schema: Schema
    encoding: Encoding
    profiles: ProfileTable[Profile]
    link_profiles: ProfileTable[LinkProfile]
    instances: Pointers
    """The instances that start from another profile id than their present one, or from none."""
    links: Pointers
    new_names: Pointers = NO_POINTERS
    """For each renamed instance's term number, the one that takes over from it."""

    @classmethod
    def of(cls, store: Snapshot, since: Changeset | None) -> "StartingPoint":
        if since is None:
            tables = store.profiles, store.link_profiles
            return cls(store.schema, store.compiled.encoding, *tables, NO_POINTERS, NO_POINTERS)
        then = revisions.compiled(since.revision_id)
        tables = profile_table(store.kb, then), link_profile_table(store.kb, then)
        return cls(then.schema, then.encoding, *tables, *before_moves(store, since.number))

    def renamed(self, store: Snapshot, names: Mapping[int, int]) -> "StartingPoint":
        """This starting point with instances and links under new term numbers, where free."""
        olds, news = (np.array(list(part), np.int64) for part in (names, names.values()))
        was, taken = (self.instances.at(n, instances_at(store, n).at(n)) for n in (olds, news))
        moving = (was != NO_PROFILE) & (taken == NO_PROFILE)
        if not moving.any():
            return self
        olds, news = olds[moving], news[moving]
        successors = _in_order(olds, news)
        links = links_around(store, olds).overlaid(self.links).existing()
        subjects, objects = ends_of(links.keys)
        keys = pair_keys(successors.at(subjects, subjects), successors.at(objects, objects))
        chosen = keys != links.keys
        return self._replace(
            new_names=successors,
            instances=_moved(self.instances, olds, news, was[moving]),
            links=_moved(self.links, links.keys[chosen], keys[chosen], links.profiles[chosen]),
        )


def _moved(pointers: Pointers, olds: Numbers, news: Numbers, profiles: Numbers) -> Pointers:
    vacated = _in_order(olds, np.full(len(olds), NO_PROFILE))
    return pointers.overlaid(vacated).overlaid(_in_order(news, profiles))


def _in_order(keys: Numbers, values: Numbers) -> Pointers:
    keys, first = np.unique(keys, return_index=True)
    return Pointers(keys, values[first])

"""What a change does to the instances, or to the links, before their profiles have ids."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from kbstore.models.history import NO_PROFILE
from kbstore.storage.profiles import ProfileTable
from narrower.arrays import Groups, Numbers, combinations, positions_in

T = TypeVar("T", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Repointing(Generic[T]):
    """The instances or links that were looked at one by one, and the profiles of all the others."""

    keys: Numbers
    """Term numbers or pair keys, in order."""
    before: Numbers
    """The profile id of each, or `NO_PROFILE` if it is new."""
    after: Groups[T]
    """The next profile of each, or none if it is gone."""
    restated: Numbers
    """For each, whether one of its statements changes. The log lists those even if they stay."""
    kept: Mapping[int, tuple[T, int]]
    """For a new revision: each id that the others keep, with its next profile and their number."""
    copied: Mapping[int, int] = field(default_factory=dict)
    """The same for the profiles that `Untouched` writes, with their sizes alone."""

    def groups(self) -> tuple[list[tuple[int, T | None, int]], Numbers]:
        """Each pair of id before and profile after, with its size; and each key's among them."""
        examples, combination = combinations(_numbered(self.before), self.after.index)
        rows = zip(examples.tolist(), np.bincount(combination).tolist(), strict=True)
        return [(int(self.before[n]), self.after.get(n), size) for n, size in rows], combination

    def overlaid(self, keys: Numbers, others: Groups[T]) -> Groups[T]:
        """The next profile of each of these keys. `others` has it for those that are untouched."""
        return others.overlaid(self.after, positions_in(self.keys, keys))

    def in_new_revision(self, table: ProfileTable[T], base: int) -> Numbers:
        """Fill an empty table, and return each key's id in it.

        The largest part of each old profile keeps its id, so that few rows need be updated.
        """
        groups, combination = self.groups()
        values = {id_: value for id_, (value, _) in self.kept.items()}
        sizes = Counter({id_: size for id_, (_, size) in self.kept.items()})
        known = {value: id_ for id_, value in values.items()} if groups else {}
        next_id = max(int(self.before.max(initial=base)), *values, *self.copied, base) + 1
        ids = np.full(len(groups), NO_PROFILE)
        for position in sorted(range(len(groups)), key=lambda position: -groups[position][2]):
            id_, value, size = groups[position]
            if value is None:
                continue
            if id_ == NO_PROFILE or values.get(id_, value) != value:
                id_ = known.get(value, next_id)
                next_id += id_ == next_id
            values[id_], known[value], ids[position] = value, id_, id_
            sizes[id_] += size
        table.put(values, sizes)
        after: Numbers = ids[combination]
        return after

    def in_same_revision(self, table: ProfileTable[T]) -> Numbers:
        """Each key's id in the present table. One whose profile stays the same keeps its id."""
        groups, combination = self.groups()
        wanted = [(id_, value) for id_, value, _ in groups if value is not None]
        same = table.holding(wanted)
        new = table.intern(value for id_, value in wanted if (id_, value) not in same)
        ids = [
            NO_PROFILE if value is None else id_ if (id_, value) in same else new[value]
            for id_, value, _ in groups
        ]
        after: Numbers = np.array(ids, np.int64)[combination]
        return after


def remaining(sizes: Mapping[int, int], leaving: Numbers) -> dict[int, int]:
    """The sizes of the profiles that still have members without those that point to these ids."""
    left = dict(sizes)
    ids, counts = np.unique(leaving[leaving != NO_PROFILE], return_counts=True)
    for id_, count in zip(ids.tolist(), counts.tolist(), strict=True):
        left[id_] -= count
        if not left[id_]:
            del left[id_]
    return left


def _numbered(ids: Numbers) -> Numbers:
    return np.unique(ids, return_inverse=True)[1]

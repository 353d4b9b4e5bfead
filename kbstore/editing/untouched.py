"""What becomes of the instances that a change does not touch, worked out from their profiles."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping

import numpy as np

from kbstore.editing.starting_point import StartingPoint
from kbstore.storage.encoding import STATED, Encoding, Row
from kbstore.storage.pointers import instances_at
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Groups, Numbers, looked_up
from narrower.possibilities.grouped_transition import ProfileChange
from narrower.possibilities.profiles import Profile
from narrower.possibilities.transition import Transition


class Untouched:
    """The profiles in groups that the rule cannot tell apart, with one computed for each group.

    Irregular data has nearly as many profiles as instances, but most differ only in properties
    that imply the same classes. So the profile that stands for a group has the group's stated,
    certain and possible classes, but the properties of just one of its members.
    """

    def __init__(
        self, store: Snapshot, origin: StartingPoint, transition: Transition, by_name: Transition
    ) -> None:
        self._store, self._origin = store, origin
        self._transition, self._by_name = transition, by_name
        self.changes: list[ProfileChange] = []
        """For each group, a profile at the origin and the one that it becomes."""
        self.present: list[Profile] = []
        """For each group, that profile as it is now."""
        self._positions: dict[Hashable, int] = {}
        self._group_of: dict[int, int] = {}
        encoding = store.compiled.encoding
        self._certain_now = encoding.certain_reader(store.schema)
        self._certain_next = encoding.certain_reader(transition.new)
        self._certain_then = origin.encoding.certain_reader(origin.schema)

    def groups(self, profile_ids: Iterable[int]) -> list[int]:
        """The position of each one's group."""
        ids, known, table = list(profile_ids), self._group_of, self._store.profiles
        unseen = [id_ for id_ in ids if id_ not in known]
        rows, earlier = table.written(unseen), self._origin.profiles.written(unseen)
        for id_, row, was in zip(unseen, rows, earlier, strict=True):
            key: Hashable = *row[:2], self._certain_now(row), self._certain_next(row), *was[STATED:]
            if was is not row:
                key = key, self._certain_then(was)
            known[id_] = position = self._positions.setdefault(key, len(self.changes))
            if position == len(self.changes):
                self.present.append(table[id_])
                self.changes.append((self._origin.profiles[id_], self.exactly(id_)))
        return [known[id_] for id_ in ids]

    def sizes(self, sizes: Mapping[int, int]) -> Counter[int]:
        """Sizes by profile id, added up by the position of their group."""
        totals = np.bincount(np.array(self.groups(sizes), int), list(sizes.values()))
        return +Counter(dict(enumerate(totals.astype(int).tolist())))

    def at(self, nodes: Numbers, touched: Numbers) -> Groups[ProfileChange]:
        """The group of each of these term numbers that is an instance and is not touched."""
        others = instances_at(self._store, np.setdiff1d(nodes, touched))
        ids, positions = np.unique(others.profiles, return_inverse=True)
        index = np.array(self.groups(ids.tolist()), np.int32)[positions]
        return Groups(list(self.changes), looked_up(others.keys, index, nodes))

    def exactly(self, profile_id: int) -> Profile:
        """The next profile of the instances that point to this one, with their own properties."""
        basis = self._by_name.carried_basis(self._store.profiles[profile_id].basis)
        return self._transition.profile(self._origin.profiles[profile_id], basis)

    def rows(self, profile_ids: Iterable[int], encoding: Encoding) -> Iterator[tuple[int, Row]]:
        """Yield the next profile of each of these, as a row of the next revision.

        What they state is written as it was.
        """
        ids = list(profile_ids)
        groups = self.groups(ids)
        possible = {n: encoding.write_profile(self.changes[n][1])[STATED:] for n in set(groups)}
        for id_, row, group in zip(ids, self._store.profiles.written(ids), groups, strict=True):
            yield id_, row[:STATED] + possible[group]

"""Grouping, summing and looking up in numpy arrays, in place of loops over many instances."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T", bound=Hashable)
Numbers = NDArray[Any]

NONE = -1
_ROWS_SUMMED_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Groups(Generic[T]):
    """Many things that share few values, with each value held once.

    Thing `i` has the value `values[index[i]]`, or none where that index is `NONE`.
    """

    values: list[T]
    index: Numbers

    @classmethod
    def merging(cls, values: Iterable[T], index: Numbers) -> "Groups[T]":
        """Groups of these values and this index, in which equal values are made one."""
        positions: dict[T, int] = {}
        merged = [positions.setdefault(value, len(positions)) for value in values]
        return cls(list(positions), np.array([*merged, NONE], np.int32)[index])

    def get(self, thing: int) -> T | None:
        position = self.index[thing] if 0 <= thing < len(self.index) else NONE
        return None if position == NONE else self.values[position]

    def sizes(self) -> Counter[T]:
        sizes = Counter[T]()
        counts = np.bincount(self.index[self.index != NONE], minlength=len(self.values))
        for value, size in zip(self.values, counts.tolist(), strict=True):
            if size:
                sizes[value] += size
        return sizes

    def padded(self, length: int) -> Numbers:
        """A copy of the index, for this many things."""
        return np.concatenate([self.index, np.full(length - len(self.index), NONE, np.int32)])

    def overlaid(self, others: "Groups[T]", positions: Numbers) -> "Groups[T]":
        """A copy in which each thing that has a position among the others takes its value there."""
        index = np.append(others.index, NONE)[positions]
        index = np.where(index == NONE, NONE, index + len(self.values))
        return Groups(
            [*self.values, *others.values], np.where(positions == NONE, self.index, index)
        )

    def where(self, chosen: Iterable[bool]) -> Numbers:
        """For each thing, whether its value is among the chosen ones."""
        flags: Numbers = np.array([*chosen, False], bool)[self.index]
        return flags


@dataclass(frozen=True, eq=False)
class Sums:
    """Columns of whole numbers, summed by key. The keys are sorted, and no row is all zeros."""

    keys: Numbers
    values: Numbers

    @classmethod
    def none(cls, width: int) -> "Sums":
        return cls(np.zeros(0, np.int64), np.zeros((0, width), np.int64))

    @classmethod
    def of(cls, keys: Numbers, values: Numbers) -> "Sums":
        """Sum rows that come in any order, and whose keys may repeat."""
        if not len(keys):
            return cls.none(values.shape[1])
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(starts_a_run(keys[order]))
        sums = np.add.reduceat(values[order].astype(np.int64, copy=False), starts)
        kept = sums.any(axis=1)
        return cls(keys[order[starts[kept]]], sums[kept])

    def __neg__(self) -> "Sums":
        return Sums(self.keys, -self.values)

    def plus(self, *others: "Sums") -> "Sums":
        """These sums with the others added.

        A change to keys that are here already costs one copy, and no sorting.
        """
        if not (others := tuple(other for other in others if len(other.keys))):
            return self
        change = Sums.of(
            *map(np.concatenate, zip(*((o.keys, o.values) for o in others), strict=True))
        )
        keys, values = self.keys, self.values.copy()
        found = positions_in(keys, change.keys)
        new, old = found == NONE, found[found != NONE]
        values[old] += change.values[~new]
        if len(gone := old[~values[old].any(axis=1)]):
            keys, values = np.delete(keys, gone), np.delete(values, gone, axis=0)
        if new.any():
            places = np.searchsorted(keys, change.keys[new])
            keys = np.insert(keys, places, change.keys[new])
            values = np.insert(values, places, change.values[new], axis=0)
        return Sums(keys, values)


class Summing:
    """Makes `Sums` from many short arrays, in memory that follows the distinct keys."""

    def __init__(self, width: int) -> None:
        self._sums = Sums.none(width)
        self._keys: list[Numbers] = []
        self._columns: list[tuple[Numbers | int, ...]] = []
        self._waiting = 0

    def add(self, keys: Numbers, *columns: Numbers | int) -> None:
        self._keys.append(keys)
        self._columns.append(columns)
        self._waiting += len(keys)
        if self._waiting > _ROWS_SUMMED_AT_ONCE:
            self.sums()

    def sums(self) -> Sums:
        if self._keys:
            values, start = np.empty((self._waiting, self._sums.values.shape[1]), np.int64), 0
            for keys, columns in zip(self._keys, self._columns, strict=True):
                for place, column in enumerate(columns):
                    values[start : start + len(keys), place] = column
                start += len(keys)
            self._sums = self._sums.plus(Sums.of(np.concatenate(self._keys), values))
            self._keys, self._columns, self._waiting = [], [], 0
        return self._sums


def distinct(keys: Numbers) -> Numbers:
    """The keys in order, once each. Sorting is several times faster here than `np.unique`."""
    keys = np.sort(keys)
    return keys[starts_a_run(keys)]


def combinations(*columns: Numbers) -> tuple[Numbers, Numbers]:
    """One example row of each distinct combination, and for each row its combination."""
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        width = int(column.max(initial=0)) + 2
        if int(key.max(initial=0)) * width >= 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key = key * width + column + 1
    _, examples, combination = np.unique(key, return_index=True, return_inverse=True)
    return examples, combination


def collect(owners: Numbers, items: Numbers) -> tuple[Numbers, Groups[tuple[int, ...]]]:
    """The distinct owners, grouped by their items. Rows must be sorted, and have no repeats."""
    starts = np.flatnonzero(starts_a_run(owners))
    packed = items.astype(np.int64, copy=False).tobytes()
    # As a list of integers, these would set the peak of an import's memory.
    bounds = (np.append(starts, len(owners)) * 8).data
    positions: dict[bytes, int] = {}
    runs = map(packed.__getitem__, map(slice, bounds, bounds[1:]))
    index = np.fromiter((positions.setdefault(run, len(positions)) for run in runs), np.int32)
    values = [tuple(np.frombuffer(run, np.int64).tolist()) for run in positions]
    return owners[starts], Groups(values, index)


def positions_in(keys: Numbers, wanted: Numbers) -> Numbers:
    """Where each wanted key is among the sorted keys, or `NONE`."""
    if not len(keys):
        return np.full(wanted.shape, NONE)
    positions = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[positions] == wanted, positions, NONE)


def rows_among(rows: Numbers, others: Numbers) -> Numbers:
    """For each row of a table of integers, whether it is one of the other table's."""
    if not len(rows) or not len(others):
        return np.zeros(len(rows), bool)
    whole = np.dtype((np.void, rows.shape[1] * np.dtype(np.int64).itemsize))
    first, second = (np.ascontiguousarray(each, np.int64).view(whole) for each in (rows, others))
    return np.isin(first.ravel(), second.ravel())


def looked_up(keys: Numbers, index: Numbers, wanted: Numbers) -> Numbers:
    """The index entry of each wanted key, or `NONE`."""
    found: Numbers = np.append(index, NONE).astype(np.int32)[positions_in(keys, wanted)]
    return found


def pair_keys(subjects: Numbers, objects: Numbers) -> Numbers:
    """One sortable integer for each ordered pair of term numbers."""
    keys: Numbers = subjects.astype(np.int64) << 32 | objects
    return keys


def ends_of(pairs: Numbers) -> tuple[Numbers, Numbers]:
    return pairs >> 32, pairs & 0xFFFFFFFF


def ranges(starts: Numbers, sizes: Numbers) -> Numbers:
    """So many consecutive numbers from each start, one range after the other."""
    found: Numbers = np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)
    return found


def starts_a_run(keys: Numbers) -> Numbers:
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return first

"""Sets of numbers, held as runs of consecutive ones.

    >>> Runs.of([1, 2, 3, 900_000]) & ~Runs.of([2])
    Runs(1:2, 3:4, 900000:900001)

They combine as the bits of integers do, with `&`, `|` and `~`. The empty set is always the integer
0 and its complement -1, so code that starts from 0, or tests for it, serves both forms.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

Run = tuple[int, int]
"""The first number, and the one after the last."""

_BEFORE_ALL, _AFTER_ALL = array("i", [-1]), array("i", [2**31 - 1])


class Runs:
    """An immutable set that is not empty. Make one with `of` or `covering`."""

    __slots__ = ("_hash", "bounds", "inverted")

    def __init__(self, bounds: "array[int]", inverted: bool = False) -> None:
        self.bounds = bounds
        """Where each run starts and stops, strictly rising. So equal sets have equal bounds."""
        self.inverted = inverted
        """Whether the set is all that lies outside the runs. Such a set cannot be listed."""
        self._hash = 0

    @staticmethod
    def of(numbers: Iterable[int]) -> "int | Runs":
        bounds: list[int] = []
        stop = -1
        for number in sorted(numbers):
            if number > stop:
                bounds += stop, number
            stop = number + 1
        return _closed(bounds, stop)

    @staticmethod
    def covering(runs: Iterable[Run]) -> "int | Runs":
        """The union of runs, which may overlap and come in any order."""
        bounds: list[int] = []
        stop = -1
        for start, end in sorted(runs):
            if start > stop:
                bounds += stop, start
            if end > stop:
                stop = end
        return _closed(bounds, stop)

    def runs(self) -> Iterator[Run]:
        if self.inverted:
            raise ValueError("A complement has no end. Intersect it with a set first.")
        bounds = iter(self.bounds)
        return zip(bounds, bounds)  # noqa: B905

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(range(start, stop) for start, stop in self.runs())

    def __contains__(self, number: int) -> bool:
        return bisect_right(self.bounds, number) & 1 != self.inverted

    def bit_count(self) -> int:
        """The number of members, under the name that `int` has for it."""
        return sum(self.bounds[1::2]) - sum(self.bounds[::2])

    def __invert__(self) -> "Runs":
        return Runs(self.bounds, not self.inverted)

    def __and__(self, other: "int | Runs") -> "int | Runs":
        if isinstance(other, Runs):
            return _intersection(self, other, False)
        return 0 if other == 0 else self if other == -1 else self & _from_bits(other)

    def __or__(self, other: "int | Runs") -> "int | Runs":
        if isinstance(other, Runs):
            return _intersection(self, other, True)
        return self if other == 0 else -1 if other == -1 else self | _from_bits(other)

    __rand__, __ror__ = __and__, __or__

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Runs)
            and self.inverted == other.inverted
            and self.bounds == other.bounds
        )

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash(self.bounds.tobytes())
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # The hash of bytes differs from one process to the next, so it must not travel.
        return Runs, (self.bounds, self.inverted)

    def __sizeof__(self) -> int:
        return object.__sizeof__(self) + self.bounds.__sizeof__()

    def __repr__(self) -> str:
        runs = ", ".join(f"{start}:{stop}" for start, stop in Runs(self.bounds).runs())
        return f"{'~' * self.inverted}Runs({runs})"


def runs_of(numbers: int | Runs) -> Iterator[Run]:
    """The runs of a set in either form."""
    converted = numbers if isinstance(numbers, Runs) else _from_bits(numbers)
    return converted.runs() if isinstance(converted, Runs) else iter(())


def _closed(bounds: list[int], stop: int) -> int | Runs:
    """The set of these bounds, which have a placeholder at the front and lack the last stop."""
    return Runs(array("i", [*bounds[1:], stop])) if bounds else 0


def _from_bits(bits: int) -> int | Runs:
    if bits < 0:
        return ~_from_bits(~bits)
    return bits and Runs.of(n for n, digit in enumerate(reversed(f"{bits:b}")) if digit == "1")


def _intersection(few: Runs, many: Runs, of_complements: bool) -> int | Runs:
    """The intersection or, by De Morgan's law, the union.

    Each run of the smaller set is looked up in the larger, whose bounds within it are copied in one
    piece. So a profile's few terms meet a set as wide as the ontology at little cost.
    """
    if len(few.bounds) > len(many.bounds):
        few, many = many, few
    unbounded = few.inverted != of_complements
    outside = many.inverted != of_complements
    bounds, others = (
        iter(_BEFORE_ALL + few.bounds + _AFTER_ALL if unbounded else few.bounds),
        many.bounds,
    )
    result = array("i")
    for start in bounds:
        stop = next(bounds)
        first = bisect_right(others, start)
        last = bisect_left(others, stop, first)
        if first & 1 != outside:
            result.append(start)
        if first < last:
            result += others[first:last]
        if last & 1 != outside:
            result.append(stop)
    if unbounded and outside:
        result = result[1:-1]
    inverted = (unbounded and outside) != of_complements
    return Runs(result, inverted) if result else -inverted

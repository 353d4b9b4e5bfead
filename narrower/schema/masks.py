"""Sets of one hierarchy's terms, by their numbers.

A set of a small hierarchy is the bits of an integer, and one of a large hierarchy is `Runs`. Both
have `&`, `|`, `~`, `bit_count`, equality and a hash, and in both the empty set is 0. Only the
hierarchy knows which form is its own, so ask it for a set (`bit`, `mask`, `only`) and never shift.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import TypeAlias

from narrower.schema.runs import Runs, runs_of

Mask: TypeAlias = int | Runs
Table: TypeAlias = Sequence[Mask] | Mapping[int, Mask]
"""A set for each term's number."""


def bits(mask: Mask) -> Iterator[int]:
    """The members' numbers, lowest first. `Hierarchy.in_order` has the order to show them in."""
    if not isinstance(mask, int):
        yield from mask
        return
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def has(mask: Mask, number: int) -> bool:
    return bool(mask >> number & 1) if isinstance(mask, int) else number in mask


def union(masks: Iterable[Mask]) -> Mask:
    """The union of many sets. Runs are merged all at once, since one by one is quadratic."""
    result = 0
    large = []
    for mask in masks:
        if isinstance(mask, int):
            result |= mask
        else:
            large.append(mask)
    if len(large) > 1:
        return Runs.covering(chain.from_iterable(map(runs_of, large))) | result
    return large[0] | result if large else result


def image(mask: Mask, table: Table) -> Mask:
    """The union of the table's entries for the members. Spelt out, since each profile needs it."""
    if not isinstance(mask, int):
        return union(map(table.__getitem__, mask))
    result: Mask = 0
    while mask:
        number = mask.bit_length() - 1
        result |= table[number]
        mask ^= 1 << number
    return result

"""A tree on a page. Its top is sent at once, and the rest as people open it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar, cast

_SIBLINGS = 200
_AT_ONCE = 60
_DEEPEST = 8

T = TypeVar("T")


@dataclass
class Branch:
    key: int
    row: object
    is_leaf: bool
    below: "Level | None" = None


@dataclass
class Level:
    under: int | None
    branches: list[Branch]
    end: int
    more: int


def unfolded(
    children: Callable[[int | None], Sequence[T]],
    row_of: Callable[[int], object],
    under: int | None,
    start: int | None,
    key_of: Callable[[T], int] = lambda key: cast(int, key),
) -> Level:
    """The children of `under` from `start` on, with as many whole levels below as fit a glance.

    `key_of` gives a child's key, if it is not its own. Only the children shown are looked at.
    """

    def level(key: int | None, first: int = 0) -> Level:
        keys, end = children(key), first + _SIBLINGS
        branches = [Branch(k, row_of(k), not children(k)) for k in map(key_of, keys[first:end])]
        return Level(key, branches, end, max(0, len(keys) - end))

    top = level(under, start or 0)
    frontier, size = top.branches, len(top.branches)
    for _ in range(_DEEPEST):
        closed = [branch for branch in frontier if not branch.is_leaf]
        size += sum(len(children(branch.key)) for branch in closed)
        if size > _AT_ONCE:
            break
        frontier = []
        for branch in closed:
            branch.below = level(branch.key)
            frontier += branch.below.branches
    return top

"""Rows that change nothing but a term's namespace, which a reader wants to see as one."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

from narrower.plans.checking import namespaces_of
from narrower.plans.steps import Step

T = TypeVar("T")
Move = tuple[str, str]
"""The old namespace and the new one."""

_LEAST_ROWS = 3


def folded(
    items: Iterable[T], step_of: Callable[[T], Step | None]
) -> tuple[dict[Move, list[T]], list[T]]:
    """The items whose step is one of several in a move, by that move, and all the others."""
    moves = [(item, (step := step_of(item)) and namespaces_of(step)) for item in items]
    found = defaultdict(list)
    for item, move in moves:
        if move:
            found[move].append(item)
    large = {move: found[move] for move in found if len(found[move]) >= _LEAST_ROWS}
    return large, [item for item, move in moves if move not in large]

"""Sets of one hierarchy's terms, held as the bits of an integer."""

from collections.abc import Iterable, Iterator

Mask = int


def bits(mask: Mask) -> Iterator[int]:
    """The members, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def union(masks: Iterable[Mask]) -> Mask:
    result = 0
    for mask in masks:
        result |= mask
    return result

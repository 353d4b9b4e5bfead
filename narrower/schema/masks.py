"""Sets of one hierarchy's terms, held as the bits of an integer."""

from collections.abc import Iterable, Iterator, Sequence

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


def image(mask: Mask, table: Sequence[Mask]) -> Mask:
    """The union of the table's entries for the members. Spelt out, since each profile needs it."""
    result = 0
    while mask:
        number = mask.bit_length() - 1
        result |= table[number]
        mask ^= 1 << number
    return result

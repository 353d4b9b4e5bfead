"""What lies above and below what in a small hierarchy, as tables of integers."""

from collections.abc import Iterable, Sequence
from typing import Any

from narrower.schema.masks import Mask, bits
from narrower.schema.numbering import Parents


class BitClosure:
    """The closure of a small hierarchy, with every term's ancestors and descendants as bits.

    Nothing is faster for a few thousand terms, but its size is the square of their number.

    `Hierarchy` says what the attributes mean. Sets come in as `Any`, since they are known to be
    integers here and a test for that would slow the innermost loops.
    """

    def __init__(self, components: Iterable[range], stated: Parents) -> None:
        self.up: list[int] = []
        self.equivalents: list[int] = []
        self.parents: list[int] = []
        for component in components:
            self._add(component, stated)
        self.down = list(self.equivalents)
        for number in reversed(range(len(stated))):
            for above in bits(self.parents[number]):
                self.down[above] |= self.down[number]
        self.leaves = self.of(n for n, below in enumerate(self.down) if below == 1 << n)
        self.size = sum(
            mask.__sizeof__()
            for table in (self.up, self.down, self.equivalents, self.parents)
            for mask in table
        )

    def _add(self, component: Sequence[int], parents: Parents) -> None:
        itself = self.of(component)
        stated = self.of(parent for number in component for parent in parents[number]) & ~itself
        ancestors = direct = self.above(stated)
        for parent in bits(stated):
            direct &= ~self.up[parent] | self.equivalents[parent]
        self.up += [itself | ancestors] * len(component)
        self.equivalents += [itself] * len(component)
        self.parents += [direct] * len(component)

    @staticmethod
    def only(number: int) -> int:
        return 1 << number

    @staticmethod
    def of(numbers: Iterable[int]) -> int:
        result = 0
        for number in numbers:
            result |= 1 << number
        return result

    def above(self, mask: Any) -> int:
        result = 0
        while mask:
            result |= self.up[mask.bit_length() - 1]
            mask &= ~result
        return result

    def below(self, mask: Any) -> int:
        result: int = mask & self.leaves
        mask ^= result
        while mask:
            result |= self.down[(mask & -mask).bit_length() - 1]
            mask &= ~result
        return result

    def lowest(self, mask: Mask) -> int:
        return self.of(n for n in bits(mask) if not self.down[n] & mask & ~self.equivalents[n])

    def highest(self, mask: Mask) -> int:
        return self.of(n for n in bits(mask) if not self.up[n] & mask & ~self.equivalents[n])

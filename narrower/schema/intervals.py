"""The compact form of a set of possible terms (section 10.2 of the specificity paper).

Whatever lies between two possible terms is possible too (Lemma 2), so the ends say it all.
"""

from collections.abc import Iterable
from typing import NamedTuple

from narrower.rdf.terms import Term
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, bits, union


class Interval(NamedTuple):
    """`[{lower ends}, upper]`. With no lower ends it is `[upper]`, and with None `[*, upper]`."""

    upper: Term
    lower: tuple[Term, ...] | None

    def mask(self, hierarchy: Hierarchy) -> Mask:
        below = hierarchy.down[hierarchy.number[self.upper]]
        if self.lower is None:
            return below
        return below & hierarchy.above(hierarchy.mask(self.lower or (self.upper,)))

    def contains(self, term: Term, hierarchy: Hierarchy) -> bool:
        """The paper's membership test, which needs subsumption checks alone."""
        if term not in hierarchy:
            return False
        number = hierarchy.number[term]
        if not hierarchy.up[number] & hierarchy.bit(self.upper):
            return False
        if self.lower is None:
            return True
        return bool(hierarchy.down[number] & hierarchy.mask(self.lower or (self.upper,)))


def to_intervals(mask: Mask, hierarchy: Hierarchy) -> list[Interval]:
    """Intervals that cover exactly the set, which must have no gap between two members."""
    intervals = []
    uncovered = mask
    while uncovered:
        upper = next(bits(uncovered))
        covered = hierarchy.down[upper] & mask
        uncovered &= ~covered
        lower: tuple[Term, ...] | None
        if covered == hierarchy.equivalents[upper]:
            lower = ()
        elif covered == hierarchy.down[upper]:
            lower = None
        else:
            lower = tuple(hierarchy.members(hierarchy.lowest(covered)))
        intervals.append(Interval(hierarchy.terms[upper], lower))
    return intervals


def from_intervals(intervals: Iterable[Interval], hierarchy: Hierarchy) -> Mask:
    return union(interval.mask(hierarchy) for interval in intervals)

"""The compact form of a set of possible terms (section 10.2 of the specificity paper).

Whatever lies between two possible terms is possible too (Lemma 2), so the ends say it all.
"""

from collections.abc import Iterable
from typing import NamedTuple

from narrower.rdf.terms import Term
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, bits, image, union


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
    intervals, covered_so_far = [], []
    uppers = hierarchy.highest(mask & ~hierarchy.leaves)
    for upper in bits(hierarchy.one_of_each(uppers, 0)):
        covered = hierarchy.down[upper] & mask
        covered_so_far.append(covered)
        lower: tuple[Term, ...] | None
        if covered == hierarchy.equivalents[upper]:
            lower = ()
        elif covered == hierarchy.down[upper]:
            lower = None
        else:
            lower = tuple(hierarchy.members(hierarchy.lowest(covered)))
        intervals.append(Interval(hierarchy.terms[upper], lower))
    # Most new terms are leaves, which are intervals by themselves unless one above covers them.
    leaves = bits(mask & ~union(covered_so_far))
    return intervals + [Interval(hierarchy.terms[leaf], ()) for leaf in leaves]


def from_intervals(intervals: Iterable[Interval], hierarchy: Hierarchy) -> Mask:
    masks, single = [], []
    for interval in intervals:
        if interval.lower == ():
            single.append(hierarchy.number[interval.upper])
        else:
            masks.append(interval.mask(hierarchy))
    terms = hierarchy.of_numbers(single)
    return union([*masks, terms, image(terms & ~hierarchy.leaves, hierarchy.equivalents)])

"""The terms that a version adds, indexed by the old terms that they lie below."""

from collections import defaultdict

from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, bits, has, union

_FEW = 1_000


class NewTerms:
    """An index that finds the new terms open to an instance, without looking at the others."""

    def __init__(self, hierarchy: Hierarchy, old: Mask) -> None:
        new = hierarchy.everything & ~old
        nearest: dict[int, Mask] = {}
        groups: dict[Mask, list[int]] = defaultdict(list)
        for number in bits(new):
            parents = hierarchy.parents[number]
            around = (hierarchy.equivalents[number] | parents) & old
            nearest[number] = around | union(nearest[parent] for parent in bits(parents & new))
            groups[nearest[number]].append(number)

        self._below_none = hierarchy.of_numbers(groups.pop(0, ()))
        self._groups: dict[int, list[tuple[list[int], Mask]]] = defaultdict(list)
        """Under the last of a group's nearest old terms: the others, and the group's new terms."""
        for above, numbers in groups.items():
            *others, last = bits(above)
            self._groups[last].append((others, hierarchy.of_numbers(numbers)))
        self._indexed = hierarchy.of_numbers(self._groups)
        self._are_runs = not hierarchy.is_small

    def below_only(self, terms: Mask) -> Mask:
        """The new terms that have no old term at or above them except these.

        With each of these, the set must hold every old term above it.
        """
        # Looking up a few members is quicker than intersecting their many short runs.
        are_few = self._are_runs and terms.bit_count() <= _FEW
        return self._below_none | union(
            group
            for last in (
                self._groups.keys() & bits(terms) if are_few else bits(terms & self._indexed)
            )
            for others, group in self._groups[last]
            if not others or all(has(terms, other) for other in others)
        )

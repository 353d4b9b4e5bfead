"""Classes, or properties, ordered by subsumption."""

from array import array
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import accumulate, chain, pairwise

from narrower.caching import cached
from narrower.collector import collector_paused
from narrower.rdf.terms import Term
from narrower.schema.bit_closure import BitClosure
from narrower.schema.masks import Mask, Table, bits, image, union
from narrower.schema.numbering import components_from_the_top, depth_first
from narrower.schema.run_closure import RunClosure

LARGEST_SMALL = 4_096
"""A hierarchy of up to this many terms holds its sets as integers, and a larger one as runs."""

_BYTES_PER_TERM = 80
"""What `terms` and `number` take for each term, without its text."""


class Hierarchy:
    """A set of terms with its closure. Terms on a cycle are equivalent.

    Terms are numbered so that each comes after all that are strictly above it.
    """

    @collector_paused()
    def __init__(self, terms: Iterable[Term], edges: Iterable[tuple[Term, Term]]) -> None:
        by_name = sorted(set(terms))
        self.is_small = len(by_name) <= LARGEST_SMALL
        parents = _parents_by_position(by_name, edges)
        listed = components_from_the_top(parents)
        components = listed if self.is_small else depth_first(listed, parents)
        positions = list(chain.from_iterable(components))

        self.terms = [by_name[position] for position in positions]
        self.number = {term: number for number, term in enumerate(self.terms)}
        numbers, ranks = _places(positions), _places(list(chain.from_iterable(listed)))
        self._rank = array("i", map(ranks.__getitem__, positions))
        closure = (BitClosure if self.is_small else RunClosure)(
            (range(*ends) for ends in pairwise(accumulate(map(len, components), initial=0))),
            [[numbers[parent] for parent in parents[position]] for position in positions],
        )
        self._has_equivalents = len(components) < len(positions)
        self.size = closure.size + _BYTES_PER_TERM * len(positions)
        """About how many bytes it takes, without what it has cached."""

        self.only: Callable[[int], Mask] = closure.only
        """The set of the term with this number alone."""
        self.of_numbers: Callable[[Iterable[int]], Mask] = closure.of
        self.everything = self.of_numbers(range(len(positions)))
        self._on_cycles = self.of_numbers(numbers[p] for c in components if len(c) > 1 for p in c)
        self.leaves: Mask = closure.leaves
        """The terms that have no other at or below them."""
        self.up: Table = closure.up
        """For each term, itself and all above it."""
        self.down: Table = closure.down
        """For each term, itself and all below it."""
        self.equivalents: Table = closure.equivalents
        self.parents: Table = closure.parents
        """For each term, those directly above it in the transitive reduction."""
        self.above: Callable[[Mask], Mask] = closure.above
        """The terms at or above any of these."""
        self.below: Callable[[Mask], Mask] = closure.below
        """The terms at or below any of these."""
        self.lowest: Callable[[Mask], Mask] = closure.lowest
        """Those of these that have none of the others strictly below them."""
        self.highest: Callable[[Mask], Mask] = closure.highest
        """Those of these that have none of the others strictly above them."""
        self.children: Callable[[int], Mask] = cached(self._children)
        """The terms directly below the one with this number, in the transitive reduction."""

    def __contains__(self, term: object) -> bool:
        return term in self.number

    def __len__(self) -> int:
        return len(self.terms)

    def mask(self, terms: Iterable[Term]) -> Mask:
        """The set of those terms that are in this hierarchy."""
        number = self.number
        return self.of_numbers([number[term] for term in terms if term in number])

    def bit(self, term: Term) -> Mask:
        """The set of this term alone; empty if it is not in this hierarchy."""
        number = self.number.get(term)
        return 0 if number is None else 1 << number if self.is_small else self.only(number)

    def in_order(self, mask: Mask) -> list[int]:
        """The members' numbers, broader terms first, in the same order for either form of set."""
        return list(bits(mask)) if self.is_small else sorted(bits(mask), key=self._rank.__getitem__)

    def members(self, mask: Mask) -> list[Term]:
        return [self.terms[number] for number in self.in_order(mask)]

    def translation(
        self, other: "Hierarchy", name: Callable[[Term], Term]
    ) -> Callable[[Mask], Mask]:
        """A function that gives those of a set's terms that another hierarchy has, by name."""
        if other.is_small:
            return partial(image, table=[other.bit(name(term)) for term in self.terms])
        numbers = array("i", (other.number.get(name(term), -1) for term in self.terms))
        return lambda mask: other.of_numbers({numbers[n] for n in bits(mask)} - {-1})

    def _children(self, number: int) -> Mask:
        return self.highest(self.down[number] & ~self.equivalents[number])

    def one_of_each(self, mask: Mask, preferred: Mask) -> Mask:
        """The set with one of each group of equivalents: a preferred term, or else the first."""
        if not self._has_equivalents:
            return mask
        if not mask & self._on_cycles:
            return mask
        alike = (self.equivalents[number] & mask for number in bits(mask))
        return self.of_numbers(next(bits(terms & preferred or terms)) for terms in alike)

    def path_down_to(self, number: int) -> list[Term]:
        """The terms on a shortest way from the top to this one, without it."""
        path = []
        while parents := self.parents[number]:
            number = min(self.in_order(parents), key=self._depth)
            path.append(self.terms[number])
        return path[::-1]

    def distance(self, number: int, certain: Mask) -> int:
        """Steps up to the nearest certain term, or to the top if none is above (section 8)."""
        if not self.up[number] & certain:
            return self._depth(number)
        steps, reached = 0, self.equivalents[number]
        while not reached & certain:
            steps, reached = steps + 1, union(self.parents[n] for n in bits(reached))
        return steps

    def _depth(self, number: int) -> int:
        """The number of terms on a shortest way from the top down to this one, with it."""
        depths, waiting = self._depths, [number]
        while not depths[number]:
            parents = list(bits(self.parents[waiting[-1]]))
            if unknown := [parent for parent in parents if not depths[parent]]:
                waiting += unknown
            else:
                depths[waiting.pop()] = 1 + min(map(depths.__getitem__, parents), default=0)
        return depths[number]

    @cached_property
    def _depths(self) -> "array[int]":
        """The depth of each term as far as it has been worked out, and 0 for the rest."""
        return array("i", [0]) * len(self.terms)


def _parents_by_position(terms: list[Term], edges: Iterable[tuple[Term, Term]]) -> list[list[int]]:
    position = {term: place for place, term in enumerate(terms)}
    parents: list[list[int]] = [[] for _ in terms]
    for child, parent in edges:
        parents[position[child]].append(position[parent])
    return parents


def _places(order: list[int]) -> list[int]:
    """For each of the numbers from 0, where it stands in this order of them."""
    places = [0] * len(order)
    for place, number in enumerate(order):
        places[number] = place
    return places

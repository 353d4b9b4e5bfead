"""What lies above and below what in a large hierarchy, worked out when it is asked for."""

from array import array
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import accumulate, chain, starmap

from narrower.caching import Cache, cached
from narrower.schema.masks import Mask, bits, has
from narrower.schema.numbering import Parents
from narrower.schema.runs import Runs, runs_of

_FEW = 256
"""A set up to this size is looked at term by term."""


class _Edges:
    """The edges of all nodes in one array, so that those of a run of nodes are one slice."""

    def __init__(self, targets: Parents) -> None:
        self.targets = array("i", chain.from_iterable(targets))
        self.starts = array("i", accumulate(map(len, targets), initial=0))

    def leaving(self, start: int, stop: int) -> "array[int]":
        return self.targets[self.starts[start] : self.starts[stop]]


class RunClosure:
    """The closure of a large hierarchy, which walks the edges when it is asked.

    It holds a few numbers for each term and edge. `Hierarchy` says what the attributes mean.

    The numbering must be depth-first. Each term's last parent then makes a forest in which every
    subtree is one run, and only the other edges need following. Equivalent terms are kept as a
    chain, with their parents at its top and their children at its foot.
    """

    def __init__(self, components: Iterable[range], stated: Parents) -> None:
        self._cycles = {
            n: component for component in components if len(component) > 1 for n in component
        }
        self._on_cycles = Runs.of(self._cycles)
        parents = [self._parents_in_chain(number, stated) for number in range(len(stated))]
        self._parents = _Edges(parents)

        self._chain_top = array("i", range(len(parents)))
        """For each term, the start of a run up to it in which each is the next's only parent."""
        other_children: list[list[int]] = [[] for _ in parents]
        for number, above in enumerate(parents):
            if above == (number - 1,):
                self._chain_top[number] = self._chain_top[number - 1]
            for parent in above[:-1]:
                other_children[parent].append(number)
        self._other_children = _Edges(other_children)

        self._subtree_stop = stops = array("i", range(1, len(parents) + 1))
        for number in reversed(range(len(parents))):
            if (above := parents[number]) and stops[number] > stops[above[-1]]:
                stops[above[-1]] = stops[number]

        self.leaves = Runs.of(
            set(range(len(parents))).difference(self._parents.targets, self._cycles)
        )
        self.size = 4 * (4 * len(parents) + 2 * len(self._parents.targets))
        self.above = cached(self._above)
        self.below = cached(self._below)
        self._below_tops = cached(self._descend)
        self.up: Cache[int, Mask] = Cache(lambda number: self._above(self.only(number)))
        self.down: Cache[int, Mask] = Cache(lambda number: self._descend(self.only(number)))
        self.equivalents: Cache[int, Mask] = Cache(self._equivalents)
        self.parents: Cache[int, Mask] = Cache(self._nearest_parents)

    def _parents_in_chain(self, number: int, stated: Parents) -> tuple[int, ...]:
        cycles = self._cycles
        itself = cycles.get(number, (number,))
        if number != itself[0]:
            return (number - 1,)
        above = {cycles[p][-1] if p in cycles else p for n in itself for p in stated[n]}
        above.discard(itself[-1])
        return tuple(sorted(above))

    @staticmethod
    def only(number: int) -> Runs:
        return Runs(array("i", (number, number + 1)))

    of = staticmethod(Runs.of)

    def _equivalents(self, number: int) -> Mask:
        return Runs.of(self._cycles.get(number, (number,)))

    def _with_equivalents(self, mask: Mask) -> Mask:
        if not self._cycles:
            return mask
        cycles = {self._cycles[number] for number in bits(mask & self._on_cycles)}
        return mask | Runs.covering((cycle.start, cycle.stop) for cycle in cycles)

    def _stated_parents(self, number: int) -> "array[int]":
        """The parents of the term and its equivalents, with one term for each cycle among them."""
        if number in self._cycles:
            number = self._cycles[number].start
        return self._parents.leaving(number, number + 1)

    def _nearest_parents(self, number: int) -> Mask:
        """The stated parents but for those above another. The search stops at the first parent."""
        stated = self._stated_parents(number)
        higher, waiting = set(), list(stated[1:])
        for each in waiting:
            for parent in self._parents.leaving(each, each + 1):
                if parent >= stated[0] and parent not in higher:
                    higher.add(parent)
                    waiting.append(parent)
        return self._with_equivalents(Runs.of(p for p in stated if p not in higher))

    def _above(self, mask: Mask) -> Mask:
        runs = list(runs_of(self._with_equivalents(mask)))
        targets, starts, chain_top = self._parents.targets, self._parents.starts, self._chain_top
        waiting = list({p for a, b in runs for p in targets[starts[a] : starts[b]] if p < a})
        stops: dict[int, int] = {}
        for number in waiting:
            top = chain_top[number]
            if top not in stops:
                stops[top] = number + 1
                waiting += targets[starts[top] : starts[top + 1]]
            elif number >= stops[top]:
                stops[top] = number + 1
        return Runs.covering([*runs, *stops.items()])

    def _below(self, mask: Mask) -> Mask:
        """The terms at or below these. A small set is answered from its highest terms.

        Instances differ in their certain classes but share the highest, and so share the answer.
        """
        if mask.bit_count() > _FEW:
            return self._descend(mask)
        members = set(bits(mask))
        tops = (n for n in members if members.isdisjoint(self._parents.leaving(n, n + 1)))
        return self._below_tops(Runs.of(tops))

    def _descend(self, mask: Mask) -> Mask:
        waiting = list(runs_of(self._with_equivalents(mask)))
        found, reached = [], 0
        while waiting:
            start, stop = heappop(waiting)
            if stop > reached:
                start = max(start, reached)
                reached = max(self._subtree_stop[start:stop])
                found.append((start, reached))
                for child in self._other_children.leaving(start, reached):
                    if child >= reached:
                        heappush(waiting, (child, child + 1))
        return Runs.covering(found)

    def lowest(self, mask: Mask) -> Mask:
        """The members that have no other member below them.

        Only parents outside the set need following, so a set of certain terms takes no walk.
        """
        targets, starts = self._parents.targets, self._parents.starts
        runs = list(runs_of(mask & ~self._on_cycles))
        parents = set(chain.from_iterable([targets[starts[a] : starts[b]] for a, b in runs]))
        members = set(chain.from_iterable(starmap(range, runs)))
        for number in bits(mask & self._on_cycles):
            parents.update(self._stated_parents(number))
        lowest = Runs.of(members - parents) | mask & self._on_cycles
        outside = parents - members
        return lowest & ~self._above(Runs.of(outside)) if outside else lowest

    def highest(self, mask: Mask) -> Mask:
        tops = (
            number
            for number in self._subtree_tops(mask)
            if not any(has(mask, p) or self.up[p] & mask for p in self._stated_parents(number))
        )
        return mask & self._with_equivalents(Runs.of(tops))

    def _subtree_tops(self, mask: Mask) -> Iterator[int]:
        """The members that are in no other member's subtree."""
        number = 0
        for start, stop in runs_of(mask):
            number = max(number, start)
            while number < stop:
                yield number
                number = self._subtree_stop[number]

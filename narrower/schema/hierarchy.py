"""Classes, or properties, ordered by subsumption."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits, union


class Hierarchy:
    """A set of terms with its closure. Terms on a cycle are equivalent.

    Terms are numbered so that each comes after all that are strictly above it.
    """

    def __init__(self, terms: Iterable[Term], edges: Iterable[tuple[Term, Term]]) -> None:
        stated_parents: dict[Term, list[Term]] = {term: [] for term in sorted(terms)}
        for child, parent in sorted(edges):
            stated_parents[child].append(parent)
        components = list(_components_from_the_top(stated_parents))

        self.terms = [term for component in components for term in component]
        self.number = {term: number for number, term in enumerate(self.terms)}
        self.everything: Mask = (1 << len(self.terms)) - 1
        self.up: list[Mask] = []
        """For each term, itself and all above it."""
        self.equivalents: list[Mask] = []
        self.parents: list[Mask] = []
        """For each term, those directly above it in the transitive reduction."""
        for component in components:
            self._add(component, stated_parents)

        self.down = list(self.equivalents)
        """For each term, itself and all below it."""
        for number in reversed(range(len(self.terms))):
            for above in bits(self.parents[number]):
                self.down[above] |= self.down[number]

    def _add(self, component: Sequence[Term], stated_parents: Mapping[Term, list[Term]]) -> None:
        itself = self.mask(component)
        stated = self.mask(p for term in component for p in stated_parents[term]) & ~itself
        ancestors = self.above(stated)
        indirect = union(self.up[p] & ~self.equivalents[p] for p in bits(stated))
        self.up += [itself | ancestors] * len(component)
        self.equivalents += [itself] * len(component)
        self.parents += [ancestors & ~indirect] * len(component)

    def __contains__(self, term: object) -> bool:
        return term in self.number

    def __len__(self) -> int:
        return len(self.terms)

    def mask(self, terms: Iterable[Term]) -> Mask:
        """The set of those terms that are in this hierarchy."""
        number = self.number
        return union(1 << number[term] for term in terms if term in number)

    def bit(self, term: Term) -> Mask:
        """The set of this term alone; empty if it is not in this hierarchy."""
        return 1 << self.number[term] if term in self.number else 0

    def members(self, mask: Mask) -> list[Term]:
        return [self.terms[number] for number in bits(mask)]

    def above(self, mask: Mask) -> Mask:
        """The terms at or above any of these."""
        result = 0
        while mask:
            result |= self.up[mask.bit_length() - 1]
            mask &= ~result
        return result

    def below(self, mask: Mask) -> Mask:
        """The terms at or below any of these."""
        result = 0
        while mask:
            result |= self.down[(mask & -mask).bit_length() - 1]
            mask &= ~result
        return result

    def lowest(self, mask: Mask) -> Mask:
        """Those of these that have none of the others strictly below them."""
        return union(1 << n for n in bits(mask) if not self.down[n] & mask & ~self.equivalents[n])

    def highest(self, mask: Mask) -> Mask:
        """Those of these that have none of the others strictly above them."""
        return union(1 << n for n in bits(mask) if not self.up[n] & mask & ~self.equivalents[n])

    def one_of_each(self, mask: Mask, preferred: Mask) -> Mask:
        """These without repeats: of equivalent terms a preferred one, or else the first."""
        alike = (self.equivalents[number] & mask for number in bits(mask))
        return union((chosen := terms & preferred or terms) & -chosen for terms in alike)

    def path_down_to(self, number: int) -> list[Term]:
        """The terms on a shortest way from the top to this one, without it."""
        path = []
        while parents := self.parents[number]:
            number = min(bits(parents), key=self._depths.__getitem__)
            path.append(self.terms[number])
        return path[::-1]

    def distance(self, number: int, certain: Mask) -> int:
        """Steps up to the nearest certain term, or to the top if none is above (section 8)."""
        if not self.up[number] & certain:
            return self._depths[number]
        steps, reached = 0, 1 << number
        while not reached & certain:
            steps, reached = steps + 1, union(self.parents[n] for n in bits(reached))
        return steps

    @cached_property
    def _depths(self) -> list[int]:
        depths: list[int] = []
        for parents in self.parents:
            depths.append(1 + min((depths[parent] for parent in bits(parents)), default=0))
        return depths


def _components_from_the_top(parents: Mapping[Term, Sequence[Term]]) -> Iterator[list[Term]]:
    """The sets of equivalent terms, each after those above it (Kosaraju's algorithm)."""
    children: dict[Term, list[Term]] = defaultdict(list)
    for child, its_parents in parents.items():
        for parent in its_parents:
            children[parent].append(child)
    seen: set[Term] = set()
    finished = [term for root in reversed(list(parents)) for term in _walk(root, children, seen)]
    seen = set()
    for root in reversed(finished):
        if component := sorted(_walk(root, parents, seen)):
            yield component


def _walk(root: Term, edges: Mapping[Term, Sequence[Term]], seen: set[Term]) -> Iterator[Term]:
    """Unseen terms in depth-first postorder. No recursion: a chain may be thousands long."""
    if root in seen:
        return
    seen.add(root)
    stack = [(root, iter(edges[root]))]
    while stack:
        for term in stack[-1][1]:
            if term not in seen:
                seen.add(term)
                stack.append((term, iter(edges[term])))
                break
        else:
            yield stack.pop()[0]

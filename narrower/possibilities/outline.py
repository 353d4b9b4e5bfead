"""One instance's, or one pair's, suggestions as a tree."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from narrower.rdf.terms import Term
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import bits


def outline(terms: Sequence[Term], hierarchy: Hierarchy) -> Iterator[tuple[Term, int]]:
    """The terms, given best first, with their depths in the order in which a tree shows them.

    Each stands once, under its nearest ancestor among them, so the descendants of a term that is
    not offered take its place. The branch that holds the best term comes first.
    """
    numbers = [hierarchy.number[term] for term in terms]
    rank, offered = {number: place for place, number in enumerate(numbers)}, hierarchy.mask(terms)
    children: dict[int | None, dict[int, None]] = defaultdict(dict)
    placed = set()
    for number in numbers:
        child: int | None = number
        while child is not None and child not in placed:
            placed.add(child)
            above = hierarchy.up[child] & offered & ~hierarchy.equivalents[child]
            parent = min(bits(hierarchy.lowest(above)), key=rank.__getitem__, default=None)
            children[parent][child] = None
            child = parent

    waiting = [(number, 0) for number in reversed(children[None])]
    while waiting:
        number, depth = waiting.pop()
        yield hierarchy.terms[number], depth
        waiting += [(below, depth + 1) for below in reversed(children[number])]

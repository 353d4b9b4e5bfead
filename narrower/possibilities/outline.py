"""One instance's, or one pair's, suggestions as a tree."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from narrower.possibilities.desk import nodes_of, term_of, vocabulary_of
from narrower.rdf.terms import Term, Triple
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import bits
from narrower.schema.schema import Schema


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


def rivals(schema: Schema, chosen: Triple, shown: Iterable[Triple]) -> list[Triple]:
    """Those on the same instance or pair that can go without touching it or what refines it."""
    vocabulary = vocabulary_of(schema, chosen)
    others = [triple for triple in shown if nodes_of(triple) == nodes_of(chosen)]
    finer = vocabulary.below(vocabulary.bit(term_of(chosen)))
    kept = vocabulary.above(finer & vocabulary.mask(map(term_of, [chosen, *others])))
    return [triple for triple in others if not vocabulary.bit(term_of(triple)) & kept]

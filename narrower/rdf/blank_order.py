"""Ordering connected blank nodes by what is said about them, whatever their labels.

Full canonicalisation takes exponential time on graphs that are easy to write. This does a bounded
number of rounds of colour refinement, and settles the ties that remain by walking the group. Two
copies of a large and highly regular group may so be ordered differently; they then count as
different, which costs a longer diff and never a wrong one.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from narrower.rdf.terms import Term, Triple

_FEWEST_ROUNDS, _MOST_ROUNDS = 4, 64
_TRIPLES_VISITED = 500_000

_Colours = dict[Term, int]
_Links = Mapping[Term, list[tuple[bool, Term, Term]]]


def content_order(nodes: Sequence[Term], triples: Sequence[Triple]) -> list[Term]:
    own: dict[Term, list[tuple[bool, Term, Term]]] = {node: [] for node in nodes}
    links: _Links = {node: [] for node in nodes}
    for subject, predicate, object_ in triples:
        edges = links if subject in own and object_ in own else own
        if subject in own:
            edges[subject].append((True, predicate, object_))
        if object_ in own:
            edges[object_].append((False, predicate, subject))

    colours = _ranked({node: tuple(sorted(edges)) for node, edges in own.items()})
    for _ in range(min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, _TRIPLES_VISITED // len(triples)))):
        count = max(colours.values()) + 1
        if count == len(nodes):
            return sorted(nodes, key=colours.__getitem__)
        colours = _refined(colours, links)
        if max(colours.values()) + 1 == count:
            colours = _with_one_tie_broken(colours)
    return _walk(colours, links)


def _ranked(signatures: Mapping[Term, tuple[Any, ...]]) -> _Colours:
    ranks = {signature: rank for rank, signature in enumerate(sorted(set(signatures.values())))}
    return {node: ranks[signature] for node, signature in signatures.items()}


def _refined(colours: _Colours, links: _Links) -> _Colours:
    """Tell apart nodes of one colour whose neighbours' colours differ."""
    return _ranked(
        {
            node: (colours[node], *sorted((out, via, colours[other]) for out, via, other in edges))
            for node, edges in links.items()
        }
    )


def _with_one_tie_broken(colours: _Colours) -> _Colours:
    sizes = Counter(colours.values())
    _, chosen = min((colour, node) for node, colour in colours.items() if sizes[colour] > 1)
    return _ranked({node: (colour, node == chosen) for node, colour in colours.items()})


def _walk(colours: _Colours, links: _Links) -> list[Term]:
    """The nodes in depth-first order from the rarest colour.

    That orders long lists and wide trees exactly.
    """
    sizes = Counter(colours.values())
    stack = [min(colours, key=lambda node: (sizes[colours[node]], colours[node], node))]
    visited: dict[Term, None] = {}
    while stack:
        node = stack.pop()
        if node not in visited:
            visited[node] = None
            steps = sorted((out, via, colours[other], other) for out, via, other in links[node])
            stack += (step[-1] for step in steps)
    return list(visited)

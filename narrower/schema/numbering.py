"""Putting the nodes of a graph in an order in which each comes after all that are above it.

A graph is a list with the parents of each node. Nothing here recurses, since a chain may be
thousands long.
"""

from collections.abc import Sequence

Parents = Sequence[Sequence[int]]
Component = list[int]
"""Nodes that lie on one cycle, in rising order, or a node that lies on none."""


def components_from_the_top(parents: Parents) -> list[Component]:
    """The components, each after those above it (Kosaraju's algorithm)."""
    children = _inverse(parents)
    seen = bytearray(len(parents))
    finished = [
        node for root in reversed(range(len(parents))) for node in _walk(root, children, seen)
    ]
    seen = bytearray(len(parents))
    return [sorted(_walk(root, parents, seen)) for root in reversed(finished) if not seen[root]]


def depth_first(components: Sequence[Component], parents: Parents) -> list[Component]:
    """Order the components so that each is followed at once by those whose last parent it is.

    In a tree, all that lies below a node is then one run.
    """
    place = [0] * len(parents)
    for number, component in enumerate(components):
        for node in component:
            place[node] = number
    above = [
        tuple({place[parent] for node in component for parent in parents[node]} - {number})
        for number, component in enumerate(components)
    ]
    children, missing = _inverse(above), [len(its_parents) for its_parents in above]
    ready = [number for number in reversed(range(len(above))) if not missing[number]]
    ordered = []
    while ready:
        number = ready.pop()
        ordered.append(components[number])
        for child in reversed(children[number]):
            missing[child] -= 1
            if not missing[child]:
                ready.append(child)
    return ordered


def _inverse(parents: Parents) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parents]
    for child, its_parents in enumerate(parents):
        for parent in its_parents:
            children[parent].append(child)
    return children


def _walk(root: int, edges: Parents, seen: bytearray) -> list[int]:
    """The unseen nodes that the root leads to, in depth-first postorder."""
    if seen[root]:
        return []
    seen[root] = True
    finished, stack = [], [(root, iter(edges[root]))]
    while stack:
        for node in stack[-1][1]:
            if not seen[node]:
                seen[node] = True
                stack.append((node, iter(edges[node])))
                break
        else:
            finished.append(stack.pop()[0])
    return finished

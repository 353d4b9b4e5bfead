"""Which graph a new triple goes to, when nobody names one.

That is its subject's home graph: the first graph that describes the subject, or else the first that
points to it. Graphs are in the order in which the data first had them, after the default graph.
"""

from collections.abc import Callable, Iterable

import numpy as np

from narrower.arrays import Numbers
from narrower.rdf.dataset import GRAPH, OBJECT, SUBJECT, Ids
from narrower.rdf.indexed import IndexedData

GraphsAt = Callable[[Numbers, int], Iterable[tuple[int, int]]]
"""Pairs of a node and its first graph, for those nodes that stand in the given column."""


def home_graphs(nodes: Numbers, graphs_at: GraphsAt, default: int = 0) -> Numbers:
    """The home graph of each node. `default` is the number of the default graph."""
    homes: dict[int, int] = {}
    for column in (SUBJECT, OBJECT):
        if homeless := set(nodes.tolist()) - homes.keys():
            homes.update(graphs_at(np.array(sorted(homeless), nodes.dtype), column))
    return np.array([homes.get(node, default) for node in nodes.tolist()], nodes.dtype)


def graphs_in(data: IndexedData, match: Callable[..., Ids] | None = None) -> GraphsAt:
    """A function that finds the graphs in which nodes stand in this data.

    If `match` is given, it looks in the rows that this finds, which are over the same terms.
    """

    def graphs_at(nodes: Numbers, column: int) -> Iterable[tuple[int, int]]:
        find = match or data.match
        quads = find(nodes) if column == SUBJECT else find(None, None, nodes)
        last_first = quads[np.argsort(-data.ranks(quads[:, GRAPH]), kind="stable")]
        return dict(last_first[:, [column, GRAPH]].tolist()).items()

    return graphs_at

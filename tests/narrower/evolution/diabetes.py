"""The example of chapter 4 of Galani's thesis: the classes of diabetes are reorganised.

The keys are the thesis's numbers for the nodes' first versions.
"""

from narrower.evolution.evoxml import TOP, TT, ChangeNode, DataNode, EvoGraph

LABELS = {TOP: "Diabetes", 2: "categories", 3: "cat", 4: "cat"}
VALUES = {
    5: ("age", "juvenile"),
    6: ("age", "adult onset"),
    9: ("age", "adult onset"),
    16: ("type", "insulin dependent"),
    19: ("type", "non insulin dependent"),
}
# Each change, the node that it applies to, and that node's children after it.
CHANGES = [
    ("clone", 4, [6, 9]),
    ("add", 3, [5, 6]),
    ("remove", 4, [9]),
    ("create", 3, [5, 6, 16]),
    ("create", 4, [9, 19]),
    ("reorg_diab_cat", 2, [3, 4]),
]


def evo_graph(until=6):
    children = {TOP: [2], 2: [3, 4], 3: [5], 4: [6]}

    def tree():
        leaves = {key for keys in children.values() for key in keys} - children.keys()
        return {key: DataNode(LABELS[key], {}, None, children[key]) for key in children} | {
            key: DataNode(VALUES[key][0], {}, VALUES[key][1]) for key in leaves
        }

    graph = EvoGraph()
    graph.record(0, tree())
    for time, (label, on, after) in enumerate(CHANGES[:until], 1):
        children[on] = after
        graph.record(time, tree(), ChangeNode(label, {}, on))
    # This complex change takes several steps of time, which none in a changeset does.
    *parts, last = graph.root[1]
    if last.get(TT) == "6":
        last.extend(parts)
    return graph

"""Recognising blank nodes across files, where their labels mean nothing.

A restriction, a list or a nested record is a *group*: blank nodes that are linked to each other,
with every triple that mentions one of them. Groups are compared by content. A node that several
others share is a group by itself if its content tells it apart, and they refer to it by that.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from narrower.rdf.blank_order import content_order
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.rdf.vocabulary import RDF

_MOST_ROUNDS = 8

_Edge = tuple[bool, Term, Term]
"""Whether it points away from the node, its predicate, and its other end."""


class BlankGroup(NamedTuple):
    nodes: tuple[Term, ...]
    """Groups with the same content have corresponding nodes in the same places."""
    triples: tuple[Triple, ...]
    content: frozenset[Triple]
    """The triples with each node replaced by its place. Equal content means the same structure."""


def with_blank_nodes(triples: Iterable[Triple]) -> list[Triple]:
    return [triple for triple in triples if triple[0][0] == "_" or triple[2][0] == "_"]


def blank_groups(triples: Iterable[Triple]) -> list[BlankGroup]:
    """The groups among distinct triples, in the order of their smallest labels."""
    mentions: dict[Term, list[Triple]] = defaultdict(list)
    links = []
    for triple in triples:
        if triple[0][0] == "_":
            mentions[triple[0]].append(triple)
            if triple[2][0] == "_":
                links.append(triple)
        elif triple[2][0] == "_":
            mentions[triple[2]].append(triple)

    shared = _shared_leaves(mentions, links)
    neighbours: dict[Term, list[Term]] = defaultdict(list)
    for subject, _, object_ in links:
        if object_ not in shared:
            neighbours[subject].append(object_)
            neighbours[object_].append(subject)

    groups = []
    seen: set[Term] = set()
    for start in sorted(mentions.keys() | neighbours.keys()):
        if start in neighbours:
            if start not in seen:
                nodes = _connected(start, neighbours, seen)
                together = [triple for node in nodes for triple in mentions[node]]
                groups.append(_group(nodes, together, shared))
        else:
            groups.append(_group([start], mentions[start], shared))
    return groups


def paired_groups(
    old: Iterable[BlankGroup], new: Iterable[BlankGroup]
) -> tuple[list[tuple[BlankGroup, BlankGroup]], list[BlankGroup], list[BlankGroup]]:
    """Pairs of groups with the same content, then the old and the new groups left over."""
    waiting: dict[frozenset[Triple], list[BlankGroup]] = defaultdict(list)
    for group in reversed(list(old)):
        waiting[group.content].append(group)
    pairs, only_new = [], []
    for group in new:
        if equal := waiting.get(group.content):
            pairs.append((equal.pop(), group))
        else:
            only_new.append(group)
    return pairs, [group for equal in waiting.values() for group in equal], only_new


def match_blank_nodes(old: Iterable[Triple], new: Iterable[Triple]) -> dict[Term, Term]:
    """The old label of each new blank node that can be recognised without guessing.

    Whole groups with the same content come first. In groups that changed, a node is recognised if
    its own content, or its path from a named node, singles it out in both versions. What hangs
    from recognised nodes is then compared as whole groups again.
    """
    before, after = _Version(old), _Version(new)
    matched: dict[Term, Term] = {}
    for _ in range(_MOST_ROUNDS):
        pairs, only_old, only_new = paired_groups(
            before.groups_left({node: node for node in matched.values()}),
            after.groups_left(matched),
        )
        for old_group, new_group in pairs:
            matched.update(zip(new_group.nodes, old_group.nodes, strict=True))
        if not (only_old and only_new):
            break
        count = len(matched)
        _match_by_content(before, after, matched)
        _match_by_path(before, after, matched)
        if len(matched) == count:
            break
    return matched


def _connected(start: Term, neighbours: Mapping[Term, list[Term]], seen: set[Term]) -> list[Term]:
    nodes = [start]
    seen.add(start)
    for node in nodes:
        for neighbour in neighbours.get(node, ()):
            if neighbour not in seen:
                seen.add(neighbour)
                nodes.append(neighbour)
    return nodes


def _shared_leaves(mentions: Mapping[Term, list[Triple]], links: list[Triple]) -> dict[Term, Term]:
    """A name made of its content for each node that several others use and that uses none.

    Brick 1.2 states each restriction once and puts it in many lists. Were those lists one group,
    any change to one class would change them all.
    """
    uses = Counter(object_ for _, _, object_ in links)
    holders = defaultdict(list)
    for node in (node for node, count in uses.items() if count > 1):
        said = mentions.get(node, ())
        if said and not any(is_blank(s) and is_blank(o) for s, _, o in said):
            edges = (f"{p} {o}" if s == node else f"^{p} {s}" for s, p, o in said)
            holders[" ".join(sorted(edges))].append(node)
    return {nodes[0]: f"[{content}]" for content, nodes in holders.items() if len(nodes) == 1}


def _group(nodes: list[Term], triples: list[Triple], shared: Mapping[Term, Term]) -> BlankGroup:
    read = triples
    if shared:
        read = [(shared.get(s, s), p, shared.get(o, o)) for s, p, o in triples]
    if len(nodes) == 1:
        place = {nodes[0]: "_:0"}.get
    else:
        nodes = content_order(nodes, read)
        place = {node: f"_:{number}" for number, node in enumerate(nodes)}.get
    content = frozenset([(place(s, s), p, place(o, o)) for s, p, o in read])
    return BlankGroup(tuple(nodes), tuple(triples), content)


class _Version:
    def __init__(self, triples: Iterable[Triple]) -> None:
        self._triples = set(with_blank_nodes(triples))
        self.edges: dict[Term, set[_Edge]] = defaultdict(set)
        self.holders: dict[_Edge, list[Term]] = defaultdict(list)
        for subject, predicate, object_ in self._triples:
            for node, edge in (
                (subject, (True, predicate, object_)),
                (object_, (False, predicate, subject)),
            ):
                if is_blank(node):
                    self.edges[node].add(edge)
                    self.holders[edge].append(node)

    def groups_left(self, old_labels: Mapping[Term, Term]) -> list[BlankGroup]:
        """The groups that remain when recognised nodes count as named."""
        named = {node: f"<{label}>" for node, label in old_labels.items()}.get
        return blank_groups((named(s, s), p, named(o, o)) for s, p, o in self._triples)

    def own_content(self, node: Term) -> frozenset[_Edge]:
        return frozenset(edge for edge in self.edges[node] if not is_blank(edge[2]))

    def sole_holders_of_content(self) -> dict[frozenset[_Edge], Term]:
        holders = defaultdict(list)
        for node in self.edges:
            holders[self.own_content(node)].append(node)
        return {content: nodes[0] for content, nodes in holders.items() if len(nodes) == 1}

    def sole_holder(self, edge: _Edge) -> Term | None:
        nodes = self.holders.get(edge, ())
        return nodes[0] if len(nodes) == 1 else None


def _match_by_content(before: _Version, after: _Version, matched: dict[Term, Term]) -> None:
    """Match the blank nodes that can be told by what is said about them.

    First come nodes that alone have some content, and then nodes that only gained or lost
    statements around a value that they alone have. A type says too little to tell a node by.
    """
    old_holders = before.sole_holders_of_content()
    _accept(
        (
            (node, old_holders[content])
            for content, node in after.sole_holders_of_content().items()
            if content in old_holders and any(edge[1] != RDF.type for edge in content)
        ),
        matched,
    )
    values = (edge for edge in after.holders if edge[1] != RDF.type and not is_blank(edge[2]))
    _accept(
        (
            (new, old)
            for new, old in set(_sole_holders(before, after, ((edge, edge) for edge in values)))
            if _nested(after.own_content(new), before.own_content(old))
        ),
        matched,
    )


def _match_by_path(before: _Version, after: _Version, matched: dict[Term, Term]) -> None:
    """Nodes that are the only value of a property of a named or recognised node, and so on down."""
    steps = [
        ((outward, via, matched.get(parent, parent)), (outward, via, parent))
        for outward, via, parent in after.holders
        if not outward and (parent in matched or not is_blank(parent))
    ]
    taken = set(matched.values())
    while steps:
        found = _unrivalled(_sole_holders(before, after, steps), matched, taken)
        matched.update(found)
        taken.update(found.values())
        steps = [
            ((False, via, old), (False, via, new))
            for new, old in found.items()
            for outward, via, child in after.edges[new]
            if outward and is_blank(child)
        ]


def _sole_holders(
    before: _Version, after: _Version, edges: Iterable[tuple[_Edge, _Edge]]
) -> Iterator[tuple[Term, Term]]:
    for old_edge, new_edge in edges:
        if (old := before.sole_holder(old_edge)) and (new := after.sole_holder(new_edge)):
            yield new, old


def _nested(one: frozenset[_Edge], other: frozenset[_Edge]) -> bool:
    return one <= other or other <= one


def _accept(candidates: Iterable[tuple[Term, Term]], matched: dict[Term, Term]) -> None:
    matched.update(_unrivalled(candidates, matched, set(matched.values())))


def _unrivalled(
    candidates: Iterable[tuple[Term, Term]], new_taken: Container[Term], old_taken: Container[Term]
) -> dict[Term, Term]:
    """The pairs of free nodes in which neither has another candidate."""
    olds, news = defaultdict(set), defaultdict(set)
    for new, old in candidates:
        if new not in new_taken and old not in old_taken:
            olds[new].add(old)
            news[old].add(new)
    return {new: old for new, (old, *rivals) in olds.items() if not rivals and len(news[old]) == 1}

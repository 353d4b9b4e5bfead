"""The low-level difference: which triples came and went, with blank nodes compared by content."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from itertools import count
from typing import Self

from narrower.rdf.blank_groups import BlankGroup, blank_groups, paired_groups
from narrower.rdf.terms import Term, Triple


@dataclass(frozen=True)
class Delta:
    """The triples, and the groups of blank nodes, that only one of two versions has."""

    added: Set[Triple]
    deleted: Set[Triple]
    """Both without blank nodes, which come and go in whole groups."""
    added_groups: list[BlankGroup]
    deleted_groups: list[BlankGroup]

    @classmethod
    def between(cls, old: Set[Triple], new: Set[Triple]) -> Self:
        old_groups, new_groups = blank_groups(old), blank_groups(new)
        unchanged, deleted_groups, added_groups = paired_groups(old_groups, new_groups)
        return cls(
            ground_difference(new, old),
            ground_difference(old, new),
            _relabelled(added_groups, unchanged, old_groups),
            deleted_groups,
        )

    @classmethod
    def given(cls, added: Set[Triple], deleted: Set[Triple]) -> Self:
        """For triples whose blank node labels are lasting identities."""
        return cls(
            ground_difference(added, deleted),
            ground_difference(deleted, added),
            blank_groups(added),
            blank_groups(deleted),
        )


def ground_difference(triples: Set[Triple], others: Set[Triple]) -> set[Triple]:
    """The triples without blank nodes that the others lack."""
    return {t for t in triples if t not in others and t[0][0] != "_" and t[2][0] != "_"}


def translated(triple: Triple, names: Mapping[Term, Term]) -> Triple:
    s, p, o = triple
    return names.get(s, s), names.get(p, p), names.get(o, o)


def _relabelled(
    groups: list[BlankGroup], unchanged: list[tuple[BlankGroup, BlankGroup]], old: list[BlankGroup]
) -> list[BlankGroup]:
    """The added groups, with labels that fit into the old version.

    A shared node that they use gets its old label, and none of their own is taken for an old node
    that happens to have the same.
    """
    old_labels = {node for group in old for node in group.nodes}
    new_labels = {node for group in groups for node in group.nodes}
    used = old_labels | new_labels
    free = (label for number in count() if (label := f"_:new{number}") not in used)
    labels = dict(zip(sorted(old_labels & new_labels), free, strict=False))
    labels.update((after.nodes[0], before.nodes[0]) for before, after in unchanged)
    return [
        group._replace(
            nodes=tuple(labels.get(node, node) for node in group.nodes),
            triples=tuple(translated(triple, labels) for triple in group.triples),
        )
        for group in groups
    ]

"""The low-level difference: which triples came and went, with blank nodes compared by content."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from itertools import chain, count
from typing import Self

from narrower.changes.change import Change
from narrower.rdf.blank_groups import BlankGroup, blank_groups, paired_groups, with_blank_nodes
from narrower.rdf.terms import Term, Triple


@dataclass(frozen=True)
class Delta:
    added: Set[Triple]
    deleted: Set[Triple]
    """Both without blank nodes, which come and go in whole groups."""
    added_groups: list[BlankGroup]
    deleted_groups: list[BlankGroup]

    @classmethod
    def between(cls, old: Set[Triple], new: Set[Triple]) -> Self:
        old_blank, new_blank = with_blank_nodes(old), with_blank_nodes(new)
        old_groups, new_groups = blank_groups(old_blank), blank_groups(new_blank)
        _, deleted_groups, added_groups = paired_groups(old_groups, new_groups)
        return cls(
            set(new - old).difference(new_blank),
            set(old - new).difference(old_blank),
            _with_fresh_labels(added_groups, old_groups),
            deleted_groups,
        )

    @classmethod
    def given(cls, added: Set[Triple], deleted: Set[Triple]) -> Self:
        """For triples whose blank node labels are lasting identities."""
        return cls(
            set(added).difference(with_blank_nodes(added)),
            set(deleted).difference(with_blank_nodes(deleted)),
            blank_groups(added),
            blank_groups(deleted),
        )

    def without_renamings(
        self,
        names: Mapping[Term, Term],
        new: Set[Triple],
        renaming_of: Callable[[Iterable[Term]], Change],
    ) -> tuple["Delta", list[Change]]:
        """Set aside the triples that only follow a term to its new name.

        `renaming_of` gives the change, still without triples, that answers for some old terms.
        """
        added = set(self.added)
        deleted = set(self.deleted)
        carried: dict[Change, tuple[list[Triple], list[Triple]]] = defaultdict(lambda: ([], []))
        for triple in sorted(deleted):
            if (image := translated(triple, names)) in new:
                came, went = carried[renaming_of(triple)]
                deleted.remove(triple)
                went.append(triple)
                if image in added:
                    added.remove(image)
                    came.append(image)

        originals = {node: group for group in self.deleted_groups for node in group.nodes}
        images = blank_groups(
            {translated(t, names) for group in self.deleted_groups for t in group.triples}
        )
        pairs, only_old, only_new = paired_groups(images, self.added_groups)
        for old_image, group in pairs:
            original = sorted(originals[old_image.nodes[0]].triples)
            came, went = carried[renaming_of(chain(*original))]
            came += group.triples
            went += original

        rest = Delta(added, deleted, only_new, [originals[group.nodes[0]] for group in only_old])
        return rest, [
            change._replace(added=tuple(sorted(came)), deleted=tuple(sorted(went)))
            for change, (came, went) in carried.items()
        ]


def translated(triple: Triple, names: Mapping[Term, Term]) -> Triple:
    s, p, o = triple
    return names.get(s, s), names.get(p, p), names.get(o, o)


def _with_fresh_labels(groups: list[BlankGroup], old: list[BlankGroup]) -> list[BlankGroup]:
    """Added nodes must not be taken for old ones that happen to have the same label."""
    old_labels = {node for group in old for node in group.nodes}
    new_labels = {node for group in groups for node in group.nodes}
    used = old_labels | new_labels
    free = (label for number in count() if (label := f"_:new{number}") not in used)
    labels = dict(zip(sorted(old_labels & new_labels), free, strict=False))
    return [
        group._replace(
            nodes=tuple(labels.get(node, node) for node in group.nodes),
            triples=tuple(translated(triple, labels) for triple in group.triples),
        )
        for group in groups
    ]

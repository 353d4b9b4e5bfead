"""Whether a patch from another copy fits this one.

As in Auer and Herre, "A Versioning and Evolution Framework for RDF Knowledge Bases", it fits if all
that it removes is there and nothing that it adds is. Blank nodes go by their labels, except in
whole groups, which go by their content.
"""

from collections.abc import Collection, Iterable, Set
from typing import NamedTuple

from narrower.rdf.blank_groups import BlankGroup, blank_groups, paired_groups
from narrower.rdf.blank_lookup import blank_triples_like, unused_labels
from narrower.rdf.dataset import Dataset, encode, without_repeats
from narrower.rdf.indexed import IndexedData, holds
from narrower.rdf.terms import Quad, Term, Triple, is_blank


class Fit(NamedTuple):
    """A patch in this copy's blank node labels, with the statements in which it does not fit."""

    removed: list[Quad]
    added: list[Quad]
    missing: list[Quad]
    """To be removed, but not there."""
    present: list[Quad]
    """To be added, but there already."""
    relabelled: int
    """New blank nodes whose labels were taken."""

    @property
    def fits(self) -> bool:
        return not self.missing and not self.present


def fit(removed: Collection[Quad], added: Collection[Quad], data: IndexedData) -> Fit:
    blank = set().union(
        *(blank_triples_like({q[:3] for q in part}, data) for part in (removed, added))
    )
    here = blank_groups(blank)
    labels = _by_content(_groups(removed), here, blank)
    in_removed = {term for quad in removed for term in quad}
    links = {(s, o) for s, _, o in blank}
    live = {node for link in links for node in link}
    whole = [
        group
        for group in _groups(added)
        if in_removed.isdisjoint(group.nodes) and _is_new(group, live, links)
    ]
    touched = {labels.get(term, term) for term in in_removed}
    same_content, _, new = paired_groups([g for g in here if touched.isdisjoint(g.nodes)], whole)
    labels |= _corresponding(same_content)
    taken = [node for group in new for node in group.nodes if node in live]
    named = in_removed.union(*added)
    fresh = (label for label in unused_labels(data) if label not in named)
    labels |= dict(zip(taken, fresh, strict=False))

    going, coming = (
        [(labels.get(s, s), p, labels.get(o, o), g) for s, p, o, g in quads]
        for quads in (removed, added)
    )
    quads = Dataset(data.terms, without_repeats(encode([*going, *coming], data.terms)))
    held = set(quads.with_quads(quads.quads[holds(data, quads.quads)]))
    missing, present = [q for q in going if q not in held], [q for q in coming if q in held]
    return Fit(going, coming, missing, present, len(taken))


def _groups(quads: Iterable[Quad]) -> list[BlankGroup]:
    return blank_groups(dict.fromkeys(quad[:3] for quad in quads))


def _by_content(
    groups: list[BlankGroup], here: list[BlankGroup], blank: Set[Triple]
) -> dict[Term, Term]:
    """This copy's labels for the groups to be removed that it has under others."""
    strangers = [group for group in groups if not blank >= set(group.triples)]
    known = {node for group in groups if blank >= set(group.triples) for node in group.nodes}
    free = [group for group in here if known.isdisjoint(group.nodes)]
    return _corresponding(paired_groups(free, strangers)[0])


def _corresponding(pairs: Iterable[tuple[BlankGroup, BlankGroup]]) -> dict[Term, Term]:
    return {
        theirs: ours
        for our_group, their_group in pairs
        for ours, theirs in zip(our_group.nodes, their_group.nodes, strict=True)
    }


def _is_new(group: BlankGroup, live: Set[Term], links: Set[tuple[Term, Term]]) -> bool:
    """Whether a group of blank nodes is new here, even if its labels are in use.

    Both copies may have given a label to different nodes. A group does not amend the node that has
    its label here if it describes all its nodes, and attaches them where they are not attached yet.
    """
    if live.isdisjoint(group.nodes):
        return True
    anchors = {(s, o) for s, _, o in group.triples if not is_blank(s)}
    described = {s for s, _, _ in group.triples}
    return bool(anchors) and links.isdisjoint(anchors) and described.issuperset(group.nodes)

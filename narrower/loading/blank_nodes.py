"""Which of a file's blank nodes the data has already, and labels for the others."""

from collections.abc import Iterable, Mapping
from dataclasses import replace as altered

import numpy as np

from narrower.arrays import Numbers, distinct
from narrower.rdf.blank_groups import (
    blank_groups,
    match_blank_nodes,
    paired_groups,
    with_blank_nodes,
)
from narrower.rdf.blank_lookup import blank_triples_like, unused_labels
from narrower.rdf.dataset import Dataset, without_repeats
from narrower.rdf.indexed import IndexedData, holds
from narrower.rdf.terms import Term, Triple, is_blank


def kept_apart(
    incoming: Dataset, data: IndexedData, known: Mapping[Term, Term]
) -> dict[Term, Term]:
    """Labels for its blank nodes: the known ones, and unused ones where its own are taken."""
    own = [term for term in filter(is_blank, incoming.terms) if term not in known]
    data.numbers(own)
    taken = [term for term in own if term in data.terms]
    unused = (label for label in unused_labels(data) if label not in incoming.terms)
    return {**dict(zip(taken, unused, strict=False)), **known}


def holds_already(data: IndexedData, new: Dataset) -> bool:
    """Whether the data has all of the file, with its blank nodes under any labels."""

    def has(quads: Numbers, labels: Mapping[Term, Term]) -> bool:
        used = distinct(quads.ravel())
        texts = [labels.get(text, text) for text in map(new.terms.texts.__getitem__, used.tolist())]
        found = data.numbers(texts)
        if len(found) < len(texts):
            return False
        rows = found[np.searchsorted(used, quads)]
        return bool(len(without_repeats(rows)) == len(rows) and holds(data, rows).all())

    if not has(new.quads[~_blank_flags(new)[new.quads].any(axis=1)], {}):
        return False
    # A file's labels are the same each time that it is read, but they may have been taken.
    if has(new.quads, {}):
        return True
    incoming = _blank_triples(new)
    return has(new.quads, match_blank_nodes(blank_triples_like(incoming, data), incoming))


def recognised(
    data: Dataset, fresh: Dataset, accepted: set[Triple], retracted: set[Triple]
) -> dict[Term, Term]:
    """The existing label of each of the export's blank nodes that can be told by its content."""
    old, new = _blank_triples(data), _blank_triples(fresh)
    accepted, retracted = accepted & old, set(with_blank_nodes(retracted))
    as_exported = old - accepted | retracted
    labels: dict[Term, Term] = {}
    if accepted or retracted:
        # The system of record may or may not have taken the curators' changes in.
        touched = _nodes(accepted | retracted)
        readings = ((as_exported, old), (old, as_exported))
        labels = max((_identical(views, new, touched) for views in readings), key=len)
    labels |= match_blank_nodes(_without(as_exported, {*labels.values()}), _without(new, {*labels}))
    # A graph's name has no content to be told by.
    graphs = (_blank_graphs(data) & _blank_graphs(fresh)) - _nodes(old) - _nodes(new)
    return labels | {graph: graph for graph in graphs}


def _identical(
    views: Iterable[set[Triple]], new: set[Triple], touched: set[Term]
) -> dict[Term, Term]:
    """Labels from the groups that are just as one of the views has them, the first view first."""
    labels: dict[Term, Term] = {}
    waiting = blank_groups(new)
    for view in views:
        taken = set(labels.values())
        free = [group for group in blank_groups(view) if taken.isdisjoint(group.nodes)]
        # A group that no curator touched looks the same in every view, so it cannot wait.
        free.sort(key=lambda group: not touched.isdisjoint(group.nodes))
        pairs, _, waiting = paired_groups(free, waiting)
        for old_group, new_group in pairs:
            labels.update(zip(new_group.nodes, old_group.nodes, strict=True))
    return labels


def _without(triples: set[Triple], nodes: set[Term]) -> list[Triple]:
    return sorted(triple for triple in triples if nodes.isdisjoint(triple))


def _nodes(triples: Iterable[Triple]) -> set[Term]:
    return {term for triple in triples for term in triple}


def _blank_graphs(data: Dataset) -> set[Term]:
    graphs = np.flatnonzero(np.bincount(data.quads[:, 3])).tolist()
    return set(filter(is_blank, map(data.terms.texts.__getitem__, graphs)))


def _blank_flags(data: Dataset) -> Numbers:
    return np.fromiter(map(is_blank, data.terms.texts), bool, len(data.terms))


def _blank_triples(data: Dataset) -> set[Triple]:
    blank = _blank_flags(data)
    return altered(
        data, quads=data.quads[blank[data.quads[:, 0]] | blank[data.quads[:, 2]]]
    ).triples()

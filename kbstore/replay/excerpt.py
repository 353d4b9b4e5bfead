"""What the log says of some instances since a changeset, as tables of ids.

Statements, instances, links and values are read alike. A row has a changeset, a key, and what the
key pointed to before and after. For a statement that is whether it is stated, and by whom.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, ValueMove
from kbstore.models.history import NO_PROFILE, TOUCHES_EVERYTHING
from kbstore.replay.timeline import Timeline
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, combinations, distinct, rows_among
from narrower.rdf.vocabulary import RDF

ABSENT, IMPORTED, CURATED = NO_PROFILE, 1, 2
NOW = np.iinfo(np.int64).max
"""Stands for the changeset in a row that has only what its key points to at present."""

_ENTRY = "changeset", "subject", "predicate", "object", "graph", "effect", "curated"
_MOVE = "before", "after"
_INSTANCE = "changeset", "term", *_MOVE
_LINK = "changeset", "subject", "object", *_MOVE
_VALUE = "changeset", "subject", "predicate", "object", *_MOVE


class Rewound(NamedTuple):
    """Keys, with what each pointed to before the first of some rows and after the last."""

    keys: Numbers
    then: Numbers
    now: Numbers

    @classmethod
    def of(cls, rows: Numbers, base: int) -> "Rewound":
        rows = _in_order(rows)
        firsts, combination = combinations(*(rows[:, 1:-2] - base).T)
        now = np.zeros(len(firsts), np.int64)
        now[combination] = rows[:, -1]
        return cls(rows[firsts, 1:-2], rows[firsts, -2], now)


def at_present(rows: Numbers) -> Numbers:
    """Rows of a key and what it points to, as rows of the log."""
    return np.column_stack([np.full(len(rows), NOW), rows, rows[:, -1]])


class Excerpt(NamedTuple):
    nodes: Numbers
    """The ids of the terms of which it has all."""
    entries: Numbers
    """Rows of a changeset, a quad, an effect, and whether that was the curators' own."""
    instances: Numbers
    """The moves of the nodes, and of their neighbours."""
    links: Numbers
    values: Numbers

    @property
    def statements(self) -> Numbers:
        """The entries that add, remove or mark a statement, as moves."""
        effect, effects = Entry.Effect, self.entries[:, 5]
        stated = np.where(self.entries[:, 6] == 1, CURATED, IMPORTED)
        cases = [effects == each for each in (effect.ADDED, effect.REMOVED, effect.MARKED_CURATED)]
        before = np.select(cases, [ABSENT, stated, IMPORTED], CURATED)
        after = np.select(cases, [stated, ABSENT, CURATED], IMPORTED)
        rows = np.column_stack([self.entries[:, :5], before, after])
        chosen: Numbers = rows[abs(effects) != effect.REJECTED]
        return chosen

    @property
    def changesets(self) -> Numbers:
        return distinct(np.concatenate([rows[:, 0] for rows in self[1:]]))


def everything(store: Snapshot, changesets: Q) -> Excerpt:
    """All that these changesets did. Its nodes are all that they name."""
    tables = (Entry, _ENTRY), (InstanceMove, _INSTANCE), (LinkMove, _LINK), (ValueMove, _VALUE)
    entries, instances, links, values = (
        bulk.fetch(model.objects.filter(changesets), *columns) for model, columns in tables
    )
    objects = entries[entries[:, 2] != store.term_id(RDF.type), 3]
    named = [entries[:, 1], objects, instances[:, 1], links[:, 1:3].ravel(), values[:, 1]]
    return Excerpt(distinct(np.concatenate(named)), entries, instances, links, values)


def since(timeline: Timeline) -> Q:
    return Q(changeset__gt=timeline.checkpoint.id, changeset__lte=timeline.store.kb.ids[1])


def about(timeline: Timeline, nodes: Numbers, terms: Collection[int]) -> Excerpt:
    """What was done since the checkpoint to these nodes and their links.

    `terms` are the ids of those that may have been a class or a property for some of that time.
    """
    later = since(timeline)
    moves, link_moves = InstanceMove.objects.filter(later), LinkMove.objects.filter(later)
    instances = bulk.fetch_among(moves, "term", nodes, *_INSTANCE)
    outgoing = bulk.fetch_among(link_moves, "subject", nodes, *_LINK)
    incoming = bulk.fetch_among(link_moves, "object", nodes, *_LINK)
    incoming = incoming[~np.isin(incoming[:, 1], nodes)]
    entries = np.concatenate(
        [
            bulk.fetch_among(Entry.objects.filter(later), "subject", nodes, *_ENTRY),
            _pointing_to(timeline, nodes, terms, instances, incoming),
        ]
    )
    values = bulk.fetch_among(ValueMove.objects.filter(later), "subject", nodes, *_VALUE)
    return Excerpt(nodes, entries, instances, np.concatenate([outgoing, incoming]), values)


def _pointing_to(
    timeline: Timeline, nodes: Numbers, terms: Collection[int], moves: Numbers, links: Numbers
) -> Numbers:
    """The entries with one of the nodes as their object, and none as their subject.

    The log has no index by object. But such an entry moves an instance or its link, so only the
    changesets that did are searched. A class or a property has no moves.
    """
    store = timeline.store
    entries = Entry.objects.exclude(predicate=store.term_id(RDF.type))
    moved = distinct(np.concatenate([moves[:, 1], links[:, 2], np.array([*terms], np.int64)]))
    moved = np.intersect1d(moved, nodes)
    after = timeline.after(timeline.checkpoint.id)
    if np.isin(moved, [*terms]).any() or after.filter(TOUCHES_EVERYTHING).exists():
        rows = bulk.fetch_among(entries.filter(since(timeline)), "object", moved, *_ENTRY)
    else:
        edits = after.filter(id__among=distinct(moves[:, 0]))
        edits = edits.exclude(action__in=Changeset.DECISIONS, removed=0)
        ids = np.union1d(bulk.fetch(edits, "id"), links[:, 0])
        rows = bulk.fetch_among(entries.filter(changeset__among=ids), "object", moved, *_ENTRY)
    rows = rows[~np.isin(rows[:, 1], nodes)]
    # A verdict that moves no link is on a value, and does nothing to the concept.
    is_verdict = abs(rows[:, 5]) == Entry.Effect.REJECTED
    found: Numbers = rows[~is_verdict | rows_among(rows[:, [0, 1, 3]], links[:, :3])]
    return found


def moves_of(timeline: Timeline, nodes: Numbers) -> Numbers:
    moves = InstanceMove.objects.filter(since(timeline))
    return bulk.fetch_among(moves, "term", nodes, *_INSTANCE)


def _in_order(rows: Numbers) -> Numbers:
    ordered: Numbers = rows[np.argsort(rows[:, 0], kind="stable")]
    return ordered

"""Summing a changeset's decisions up by likeness, so that ranking can take a varied sample."""

import numpy as np

from kbstore.db import bulk
from kbstore.db.prepared import Prepared
from kbstore.models import Changeset, Entry, Instance, PrecedentRow
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, combinations, distinct, positions_in
from narrower.possibilities.claims import claims_in

_likenesses = Prepared(
    lambda ids: (
        Instance.objects.filter(term__among=ids).order_by("term").values_list("term", "likeness")
    )
)


def record(store: Snapshot, changeset: Changeset, entries: list[tuple[int, Numbers]]) -> None:
    """Stores a changeset's precedents. `entries` pairs each effect with the quads that had it."""
    quads = np.concatenate([np.zeros((0, 4), np.int64), *(rows for _, rows in entries)])
    if not len(quads):
        return
    effects = np.concatenate([np.full(len(rows), int(effect)) for effect, rows in entries])
    terms, of_pair = claims_in(quads, store.term_id)

    # A decision on a property is a precedent for each of its two ends.
    rows = np.concatenate([np.arange(len(quads)), np.flatnonzero(of_pair)])
    as_object = np.arange(len(rows)) >= len(quads)
    nodes = np.where(as_object, quads[rows, 2], quads[rows, 0])
    known = np.array(_likenesses(distinct(nodes)), np.int64).reshape(-1, 2)
    likeness = np.append(known[:, 1], 0)[positions_in(known[:, 0], nodes)]

    examples, combination = combinations(
        np.unique(likeness, return_inverse=True)[1],
        terms[rows] - store.kb.base,
        effects[rows] - Entry.Effect.REOPENED,
        as_object.astype(np.int64),
    )
    sizes = np.bincount(combination)
    largest_first = np.argsort(-sizes, kind="stable")
    examples, sizes = examples[largest_first], sizes[largest_first]
    chosen = rows[examples]
    bulk.insert(
        PrecedentRow,
        {
            "changeset_id": changeset.id,
            "ordinal": np.arange(len(examples)),
            "likeness": likeness[examples],
            "term_id": terms[chosen],
            "accepted": abs(effects[chosen]) == Entry.Effect.ADDED,
            "as_object": as_object[examples],
            "times": sizes * np.sign(effects[chosen]),
            "subject_id": quads[chosen, 0],
            "object_id": quads[chosen, 2],
        },
    )

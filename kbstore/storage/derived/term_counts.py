"""The number of statements that use each property and each class, kept in step with the data."""

from collections.abc import Mapping

import numpy as np
from django.db.models import Case, Count, F, Value, When
from django.db.models.fields import BigIntegerField

from kbstore.db import bulk
from kbstore.models import TermCount
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, ends_of, pair_keys
from narrower.rdf.vocabulary import RDF

Counts = Mapping[tuple[int, int], int]
"""Statements by the ids of a row's predicate and object."""


def of(store: Snapshot, quads: Numbers) -> Counts:
    """Count these quads as the table does."""
    base = store.kb.base
    objects = np.where(quads[:, 1] == store.term_id(RDF.type), quads[:, 2] - base, 0)
    keys, sizes = np.unique(pair_keys(quads[:, 1] - base, objects), return_counts=True)
    rows = zip(*((end + base).tolist() for end in ends_of(keys)), strict=True)
    return dict(zip(rows, sizes.tolist(), strict=True))


def add(changes: Counts) -> None:
    """Add to the stored counts. The caller must hold the knowledge base's counter row."""
    rows = [(*key, change) for key, change in changes.items() if change]
    bulk.add_or_insert(TermCount, ("predicate_id", "object_id"), "statements", rows)


def stored(store: Snapshot) -> Counts:
    """The counts of all that is in use."""
    first, last = store.kb.ids
    rows = TermCount.objects.filter(predicate__gte=first, predicate__lte=last, statements__gt=0)
    return {(p, o): size for p, o, size in rows.values_list("predicate", "object", "statements")}


def counted_afresh(store: Snapshot) -> Counts:
    """The counts from the statements themselves, which reads them all."""
    counted = Case(
        When(predicate=store.term_id(RDF.type), then=F("object")),
        default=Value(store.kb.base),
        output_field=BigIntegerField(),
    )
    rows = store.statements.annotate(counted=counted).values_list("predicate", "counted")
    return {(p, o): size for p, o, size in rows.annotate(Count("subject"))}

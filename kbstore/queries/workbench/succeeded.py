"""Statements with a retired term, for whose instance or pair a curator has accepted a successor."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from django.db.models import OuterRef, Subquery

from kbstore.confirmation import fingerprint
from kbstore.db import bulk
from kbstore.models.statements import QUAD_COLUMNS
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.rdf.vocabulary import RDF
from narrower.schema.schema import Vocabulary


class Succeeded(NamedTuple):
    quads: Numbers
    """The retired statements as ids, in order."""
    successors: Numbers
    """For each, the id of a term that was accepted in its place."""

    def of_subject(self, id_: int) -> "Succeeded":
        chosen = self.quads[:, 0] == id_
        return Succeeded(self.quads[chosen], self.successors[chosen])

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.quads)


def succeeded(store: Snapshot) -> Succeeded:
    rows = np.concatenate([np.zeros((0, 5), np.int64), *_rows(store)])
    quads, first = np.unique(rows[:, :4], axis=0, return_index=True)
    return Succeeded(quads, rows[first, 4])


def _rows(store: Snapshot) -> Iterator[Numbers]:
    schema, used = store.schema, store.statements
    if not schema.axioms.successors:
        return
    classifying = [store.term_id(p) for p in schema.properties.terms if schema.may_classify(p)]
    for vocabulary, statements, column, other in (
        (schema.classes, used.filter(predicate=store.term_id(RDF.type)), "object", "predicate"),
        (schema.concepts, used.filter(predicate__among=classifying), "object", "predicate"),
        (schema.properties, used, "predicate", "object"),
    ):
        successors = _successors(store, vocabulary)
        stated = statements.filter(**{f"{column}__among": successors})
        for retired in set(stated.values_list(column, flat=True).distinct()):
            accepted = store.statements.filter(
                subject=OuterRef("subject"),
                curated=True,
                **{other: OuterRef(other), f"{column}__among": successors[retired]},
            )
            found = statements.filter(**{column: retired}).annotate(
                successor=Subquery(accepted.order_by(f"{column}_id").values(column)[:1])
            )
            yield bulk.fetch(found.filter(successor__isnull=False), *QUAD_COLUMNS, "successor")


def _successors(store: Snapshot, vocabulary: Vocabulary) -> dict[int, list[int]]:
    """By ids, what may stand in each retired term's place: its successors and all below them."""
    found = {}
    for retired in vocabulary.members(vocabulary.succeeded):
        own = vocabulary.bit(retired)
        terms = vocabulary.below(vocabulary.successors(own)) & ~own
        found[store.term_id(retired)] = [*map(store.term_id, vocabulary.members(terms))]
    return found

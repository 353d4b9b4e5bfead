"""The statements that an upgrade made wrong, as rows that wait for a person.

Each upgrade writes its own rows and carries on those that still waited. So only the rows of the
newest upgrade that stands count, and undoing it brings those of the one before back.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from django.db.models import Count, Exists, OuterRef, QuerySet, Subquery

from kbstore.db import bulk
from kbstore.models import Changeset, MisfitRow, Statement
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.stored_data import StoredData
from kbstore.storage.transaction import Transaction
from narrower.arrays import pair_keys
from narrower.plans.fitting import Demand, Reason
from narrower.plans.misfits import Cause, Misfits
from narrower.rdf.dataset import PREDICATE, Dataset, Ids
from narrower.rdf.terms import Triple
from narrower.rdf.vocabulary import RDF

COLUMNS = ("subject", "predicate", "object")
_CAUSES = "misfits"
"""The key of the list of causes in an upgrade's details."""
_ENDS = {Reason.DOMAIN: "subject", Reason.RANGE: "object"}


class StoredCause(NamedTuple):
    upgrade: int
    """The id of the changeset."""
    number: int
    """Its place among that changeset's causes, from 1."""
    cause: Cause

    @property
    def rows(self) -> QuerySet[MisfitRow]:
        """This cause's rows whose statement is still stated."""
        stated = Statement.objects.filter(**{column: OuterRef(column) for column in COLUMNS})
        return MisfitRow.objects.filter(Exists(stated), changeset=self.upgrade, cause=self.number)

    def kept(self) -> QuerySet[MisfitRow]:
        return self.rows.exclude(kept_by="")

    def waiting(self, store: Snapshot) -> QuerySet[MisfitRow]:
        """The rows that nobody has kept, and that still do not fit.

        A statement also comes to fit when another value goes, or its node gets a class.
        """
        rows, (reason, wanted, most) = self.rows.filter(kept_by=""), self.cause.demand
        if reason is Reason.TOO_MANY:
            values = Statement.objects.filter(
                subject=OuterRef("subject"), predicate=OuterRef("predicate")
            )
            sizes = values.values("subject").annotate(size=Count("object", distinct=True))
            return rows.alias(size=Subquery(sizes.values("size"))).filter(size__gt=most)
        if reason in _ENDS:
            classes = store.schema.classes
            one_of = classes.mask(wanted)
            related = classes.members(
                (classes.above(one_of) | classes.below(one_of)) & classes.live
            )
            typed = Statement.objects.filter(
                subject=OuterRef(_ENDS[reason]),
                predicate=store.term_id(RDF.type),
                object__among=[store.term_id(term) for term in related],
            )
            return rows.exclude(Exists(typed))
        return rows


def causes_in(kb_ids: tuple[int, int]) -> list[StoredCause]:
    """The causes of misfits in the newest upgrade that stands, within this range of ids."""
    upgrades = Changeset.objects.filter(
        id__range=kb_ids, action=Changeset.Action.UPGRADE, undone=False
    )
    newest = upgrades.order_by("-id").values_list("id", f"details__{_CAUSES}").first()
    upgrade, stored = newest or (0, None)
    return [
        StoredCause(upgrade, number, Cause(term, Demand(Reason(reason), tuple(wanted), most)))
        for number, (term, reason, wanted, most) in enumerate(stored or (), start=1)
    ]


def waiting_misfits(store: Snapshot, data: StoredData) -> Misfits:
    """The misfits that still wait, as statements of the data, for the next upgrade to carry on."""
    found = {
        each.cause: quads_of(each.waiting(store), store, data) for each in causes_in(store.kb.ids)
    }
    return {cause: quads for cause, quads in found.items() if len(quads)}


def quads_of(rows: QuerySet[MisfitRow], store: Snapshot, data: StoredData) -> Ids:
    """The statements of these rows, in all their graphs. The rows must have one predicate."""
    triples = data.numbered(bulk.fetch(rows, *COLUMNS) - store.kb.base)
    quads = data.between(np.unique(pair_keys(triples[:, 0], triples[:, 2])))
    found: Ids = quads[np.isin(quads[:, PREDICATE], triples[:, 1])]
    return found


def in_details(misfits: Misfits) -> dict[str, object]:
    """What an upgrade's changeset says of them."""
    causes = [[term, *demand] for term, demand in _in_order(misfits)]
    return {_CAUSES: causes} if causes else {}


def save_misfits(store: Transaction, upgrade: Changeset, data: Dataset, misfits: Misfits) -> None:
    """Store an upgrade's misfits by cause. `data` gives the terms of their rows."""
    for number, cause in enumerate(_in_order(misfits), start=1):
        triples = sorted(data.with_quads(misfits[cause]).triples())
        rows = ((upgrade.id, number, *ids, "") for ids in _ids_of(store, triples))
        names = ("changeset_id", "cause", *(f"{column}_id" for column in COLUMNS), "kept_by")
        bulk.insert_rows(MisfitRow, names, rows)


def _ids_of(store: Snapshot, triples: list[Triple]) -> Iterator[tuple[int, ...]]:
    ids = store.terms.ids({term for triple in triples for term in triple})
    return (tuple(map(ids.__getitem__, triple)) for triple in triples)


def _in_order(misfits: Misfits) -> list[Cause]:
    return sorted(misfits, key=lambda cause: (-len(misfits[cause]), cause))

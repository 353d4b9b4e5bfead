"""Keeping or correcting the statements that an upgrade made wrong, singly or in bulk."""

from collections.abc import Collection
from contextlib import suppress
from enum import StrEnum
from functools import reduce
from operator import or_

from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, confirm, record_outcome
from kbstore.models import Changeset, KnowledgeBase, MisfitRow
from kbstore.policy import Policy
from kbstore.queries.misfits import MisfitGroup, misfit_group
from kbstore.queries.names import Namer
from kbstore.services.curating.corrections import edit_within
from kbstore.storage.ids import id_of
from kbstore.storage.misfits import COLUMNS, quads_of
from kbstore.storage.stored_data import StoredData
from kbstore.storage.transaction import Transaction, writing
from narrower.errors import BadInput, Conflict
from narrower.plans.fitting import Reason
from narrower.rdf.dataset import Dataset
from narrower.rdf.datatypes import converted
from narrower.rdf.terms import Quad, Term
from narrower.text import counted

_NOT_AS_SHOWN = "These are no longer the statements that were shown, so nothing was done."


class Remedy(StrEnum):
    KEEP = "keep"
    """They stay as they are, and wait no longer."""
    UNKEEP = "unkeep"
    REMOVE = "remove"
    CONVERT = "convert"
    """Each literal gets the datatype that is wanted, if its text allows that."""
    REPLACE = "replace"
    """Another class, or another property, takes the place of the group's term."""


def remedy(
    kb: KnowledgeBase,
    key: str,
    how: Remedy,
    caller: Caller,
    *,
    only: Collection[tuple[int, int]] | None = None,
    shown: str | None = None,
    successor: Term = "",
) -> str:
    """Keep or correct statements of one group, and return a sentence on what was done.

    A correction is one changeset.

    `only` holds the numbers of the subject and the object of each statement. Without it, all of
    the group are meant, and `shown` is their fingerprint.
    """
    try:
        with writing(kb, caller, exclusive=True) as store:
            Policy.of(store.kb, caller.user).require_correct()
            group = misfit_group(store, key)
            rows = _chosen(group, how is Remedy.UNKEEP, only, shown)
            if how in (Remedy.KEEP, Remedy.UNKEEP):
                done = _mark(rows, caller.name if how is Remedy.KEEP else "")
            else:
                done = _correct(store, group, rows, how, successor)
            record_outcome(kb, caller, done=done)
            return done
    except AlreadyDone as repeat:
        return str(repeat.outcome["done"])


def _chosen(
    group: MisfitGroup, kept: bool, only: Collection[tuple[int, int]] | None, shown: str | None
) -> QuerySet[MisfitRow]:
    rows, kb = group.rows(kept=kept), group.store.kb
    if only is None:
        confirm(shown, group.fingerprint(kept=kept), _NOT_AS_SHOWN)
        if not rows.exists():
            raise Conflict("No such statement is left in this group.")
        return rows
    if not only:
        raise BadInput("Tick the statements first.")
    rows = rows.filter(reduce(or_, (Q(subject=id_of(kb, s), object=id_of(kb, o)) for s, o in only)))
    if rows.count() < len(set(only)):
        raise Conflict("Some of these were corrected or kept meanwhile, so nothing was done.")
    return rows


def _mark(rows: QuerySet[MisfitRow], keeper: str) -> str:
    same = rows.filter(**{name: OuterRef(name) for name in ("changeset", "cause", *COLUMNS)})
    first = rows.values("changeset", "cause")[0]
    size = MisfitRow.objects.filter(Exists(same), **first).update(kept_by=keeper)
    return f"{'Kept' if keeper else 'Put back on the list:'} {counted(size, 'statement')}."


def _correct(
    store: Transaction, group: MisfitGroup, rows: QuerySet[MisfitRow], how: Remedy, successor: Term
) -> str:
    data, (term, demand) = StoredData(store), group.stored.cause
    stated, label = Dataset(data.terms, quads_of(rows, store, data)), Namer(store).label
    changes: dict[Quad, Quad | None] = dict.fromkeys(stated)
    action, done, rest = Changeset.Action.CORRECT, "", ""
    if how is Remedy.REMOVE:
        action, done = Changeset.Action.RETRACT, "Removed"
    elif how is Remedy.CONVERT:
        if demand.reason is not Reason.DATATYPE:
            raise BadInput("Only a literal with another datatype can be converted.")
        changes = {}
        for s, p, o, g in stated:
            with suppress(BadInput):
                changes[s, p, o, g] = s, p, converted(o, demand.terms), g
        if not changes:
            raise BadInput("None of these texts is a value of the datatype that is wanted.")
        done, left = "Converted", len(stated) - len(changes)
        rest = f" {counted(left, 'other')} could not be converted." if left else ""
    else:
        _check_successor(store, group, successor)
        for s, p, o, g in stated:
            changes[s, p, o, g] = (
                (s, p, successor, g) if group.is_about_a_class else (s, successor, o, g)
            )
        done = f"Put {label(successor)} in"
    summary = (
        f"{done} {counted(len(changes), 'statement')} with {label(term)} that no longer fitted"
    )
    changeset = edit_within(
        store, set(changes), set(filter(None, changes.values())), action, summary
    )
    assert changeset
    return f"{summary} (changeset {changeset.number}).{rest}"


def _check_successor(store: Transaction, group: MisfitGroup, successor: Term) -> None:
    schema, noun = store.schema, "class" if group.is_about_a_class else "property"
    vocabulary = schema.classes if group.is_about_a_class else schema.properties
    if successor == group.stored.cause.term:
        raise BadInput(f"That is the {noun} that they have already.")
    if not vocabulary.bit(successor) & vocabulary.everything & ~vocabulary.deprecated:
        raise BadInput(f"{successor or 'That'} is no live {noun} of this knowledge base.")

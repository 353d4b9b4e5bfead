"""Opening old terms for all the instances that are no more specific than a term."""

from typing import Any

import numpy as np

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, confirm, record_outcome
from kbstore.models import Changeset, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.opening import OpenedRows, preview
from kbstore.services.curating.value_verdicts import move_parts
from kbstore.storage.profiles import ProfileTable
from kbstore.storage.transaction import Transaction, writing
from narrower.arrays import Numbers
from narrower.decisions.decision import Verdict
from narrower.possibilities.opening import Opening

NOTHING_TO_OPEN = "Nothing changed: no instance has anything left to open there."
_NOT_AS_SHOWN = "What would be opened is no longer what was shown. Nothing was opened."


def open_under(
    kb: KnowledgeBase, opening: Opening, caller: Caller, *, shown: str | None = None
) -> Changeset | None:
    """Make an opening and return its changeset, or None if nothing becomes possible.

    `shown` is the fingerprint of a preview.

    There can be millions of such triples, so the log has only the profiles before and after.
    """
    try:
        with writing(kb, caller, exclusive=True) as store:
            record_outcome(kb, caller)
            return _open(store, opening, shown)
    except AlreadyDone as done:
        return done.changeset


def _open(store: Transaction, opening: Opening, shown: str | None) -> Changeset | None:
    Policy.of(store.kb, store.caller.user).require_reopen()
    found = preview(store, opening)
    if shown is not None:
        confirm(shown, found.fingerprint, _NOT_AS_SHOWN)
    if not found.changing:
        return None
    for each in found.changing:
        if each.profile_ids is not None:
            _move(store, each, each.profile_ids)
    if found.values:
        move_parts(store, found.values.batch, found.values.before)
    store.mention([opening.under])
    store.details["opening"] = opening._asdict() | found.figures()
    summary = f"Opened {found.size} under “{store.compiled.glossary.label(opening.under)}”"
    return store.commit(Changeset.Action.REOPEN, summary)


def _move(store: Transaction, found: OpenedRows, before: Numbers) -> None:
    dimension, chosen = found.dimension, found.changing
    outcomes = {
        position: dimension.decided(store.schema, profile, Verdict.REOPEN, effect.terms)
        for position, (profile, effect) in enumerate(found.effects.values)
        if effect.terms
    }
    table: ProfileTable[Any] = store.link_profiles if dimension.of_pairs else store.profiles
    ids, after = table.intern(outcomes.values()), np.zeros(len(found.effects.values), np.int64)
    after[list(outcomes)] = [ids[outcome] for outcome in outcomes.values()]
    moves = before[chosen], after[found.effects.index[chosen]]
    if dimension.of_pairs:
        store.move_links(found.nodes[chosen], *moves)
    else:
        store.move_instances(found.nodes[chosen, 0], *moves)

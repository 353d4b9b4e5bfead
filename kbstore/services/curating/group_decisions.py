"""Verdicts for the rows that are ticked in several groups, each with an option of its own.

Groups follow the stored scores, which workers renew at any time. So a page's form names every
triple that it offers, and those triples are its fingerprint: all of them must still be open.
"""

from collections.abc import Sequence

import numpy as np

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, NotAsShown, record_outcome
from kbstore.db import bulk
from kbstore.models import KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.history.changesets import explained
from kbstore.queries.workbench.review import all_flags
from kbstore.queries.workbench.shown import NAMED, Shown, sentences
from kbstore.queries.workbench.since import Since
from kbstore.services.curating.bulk_decisions import BulkDecided
from kbstore.services.curating.verdicts import apply_decisions
from kbstore.services.curating.votes import cast_votes, confirm_voting
from kbstore.storage.snapshot import StoredBatch
from kbstore.storage.transaction import Transaction, writing
from narrower.arrays import Numbers, rows_among
from narrower.decisions.decision import Decision, DecisionConflict, Standing, Verdict
from narrower.errors import BadInput
from narrower.rdf.terms import Triple


def decide_ticked(
    kb: KnowledgeBase, accepted: Numbers, rejected: Numbers, caller: Caller, shown: Shown
) -> BulkDecided:
    """Decide, or vote on, the triples with these term numbers, as one action.

    A triple can stand under two questions, and is accepted if it is in both lists. Raises
    `NotAsShown` unless all are as open as the page showed them.
    """
    accepted = np.unique(accepted, axis=0)
    rejected = np.unique(rejected[~rows_among(rejected, accepted)], axis=0)
    numbers = np.concatenate([accepted, rejected])
    verdicts = [Verdict.ACCEPT] * len(accepted) + [Verdict.REJECT] * len(rejected)
    try:
        with writing(kb, caller, exclusive=False) as store:
            decided = _decide(store, numbers + kb.base, verdicts, shown)
            record_outcome(kb, caller, counts=decided[1:])
            return decided
    except AlreadyDone as done:
        return BulkDecided(done.changeset, *done.outcome["counts"])


def _decide(
    store: Transaction, ids: Numbers, verdicts: Sequence[Verdict], shown: Shown
) -> BulkDecided:
    policy = Policy.of(store.kb, store.caller.user)
    policy.require_decide()
    confirm_voting(policy, shown.as_votes)
    texts = store.terms.texts(np.unique(ids).tolist())
    if not all(texts.get(id_) for id_ in np.unique(ids).tolist()):
        raise BadInput("A ticked row names something that this knowledge base does not have.")
    triples = [(texts[s], texts[p], texts[o]) for s, p, o in ids.tolist()]
    batch = store.batch(triples)
    if differences := _differences(store, batch, triples, ids[:, 0], shown):
        raise NotAsShown(
            "Some of the ticked rows are no longer as they were shown. Nothing was decided.",
            differences=differences,
        )
    decisions = list(map(Decision, triples, verdicts))
    if policy.votes:
        changeset, pending = cast_votes(store, batch, decisions)
        return BulkDecided(changeset, len(triples), len(pending))
    return BulkDecided(apply_decisions(store, batch, decisions), len(triples))


def _differences(
    store: Transaction,
    batch: StoredBatch,
    triples: Sequence[Triple],
    subjects: Numbers,
    shown: Shown,
) -> list[str]:
    """A sentence for each ticked row that has been decided, flagged or edited since.

    A row that was edited may have lost the evidence for which it was ticked unread.
    """
    settled = [
        (subject, triple)
        for subject, triple in zip(subjects.tolist(), triples, strict=True)
        if batch.standing(triple) is not Standing.POSSIBLE
    ]
    flagged = np.intersect1d(subjects, bulk.fetch(all_flags(store), "term"))
    edited = np.intersect1d(subjects, Since(store, shown.seen).edited() if shown.seen else [])
    gone = (
        ([subject], f"is no longer open: {_why(store, triple) if place < NAMED else ''}.")
        for place, (subject, triple) in enumerate(settled)
    )
    return [
        *sentences(store, gone),
        *sentences(store, (([id_], "waits for a reviewer.") for id_ in flagged.tolist())),
        *sentences(store, (([id_], "has been edited.") for id_ in edited.tolist())),
    ]


def _why(store: Transaction, triple: Triple) -> str:
    conflict = DecisionConflict(
        Decision(triple, Verdict.ACCEPT), "the data or the ontology has changed"
    )
    return explained(store, conflict).reason

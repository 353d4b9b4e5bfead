"""Accepting, rejecting and reopening triples that are named one by one.

Every door comes here. The policy says whether the caller may, and whether the answers are votes.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, NotAsShown, fingerprint, record_outcome
from kbstore.models import Changeset, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.workbench import review
from kbstore.services.curating import comments
from kbstore.services.curating.verdicts import apply_decisions
from kbstore.services.curating.votes import cast_votes, confirm_voting
from kbstore.storage.ids import number_of
from kbstore.storage.snapshot import StoredBatch
from kbstore.storage.transaction import Transaction, writing
from narrower.decisions.decision import Decision, Standing, Verdict
from narrower.decisions.effects import rivals
from narrower.errors import BadInput
from narrower.possibilities.claims import topic_of
from narrower.rdf.terms import Triple


class Decided(NamedTuple):
    changeset: Changeset | None
    """None if all of it held already, or waits."""
    pending: list[Decision]
    """Those that wait for more votes, or for a reviewer."""


def decide(
    kb: KnowledgeBase,
    decisions: Iterable[Decision],
    caller: Caller,
    *,
    only_among: Sequence[Triple] = (),
    ruling: bool = False,
    as_votes: bool | None = None,
    conditions_shown: Collection[str] | None = None,
) -> Decided:
    """Make all of the decisions in one changeset or, raising a `Conflict`, none.

    `only_among` are the suggestions that were shown: the accepted triple's rivals among them are
    rejected. A `ruling` is a reviewer's word on instances that wait for one, and needs no votes.
    `as_votes` is whether the page said that the answers would be votes. `conditions_shown`
    has the fingerprints of the classes that it said would be accepted too.
    """
    decisions = list(decisions)
    try:
        with writing(kb, caller, exclusive=False) as store:
            decided = _decide(store, decisions, only_among, ruling, as_votes, conditions_shown)
            pending = [[*each.triple, each.verdict, each.place] for each in decided.pending]
            record_outcome(kb, caller, pending=pending)
            return decided
    except AlreadyDone as done:
        pending = done.outcome["pending"]
        return Decided(
            done.changeset, [Decision((s, p, o), Verdict(v), at) for s, p, o, v, at in pending]
        )


def _decide(
    store: Transaction,
    decisions: list[Decision],
    only_among: Sequence[Triple],
    ruling: bool,
    as_votes: bool | None,
    conditions_shown: Collection[str] | None,
) -> Decided:
    policy = Policy.of(store.kb, store.caller.user)
    policy.require_decide()
    batch = store.batch(decision.triple for decision in decisions)
    if conditions_shown is not None:
        _confirm_conditions(store, batch, decisions, conditions_shown)
    decisions = [*decisions, *_rivals(batch, decisions, only_among)]
    if ruling:
        policy.require_review()
        return _rule(store, batch, decisions)
    if reopened := [each for each in decisions if each.verdict is Verdict.REOPEN]:
        policy.require_reopen()
        if policy.votes and len(reopened) < len(decisions):
            raise BadInput("A reopening is no vote, so it cannot be sent together with votes.")
        return Decided(apply_decisions(store, batch, decisions), [])
    confirm_voting(policy, as_votes)
    if policy.votes:
        return Decided(*cast_votes(store, batch, decisions))
    return Decided(apply_decisions(store, batch, decisions), [])


def _confirm_conditions(
    store: Transaction, batch: StoredBatch, decisions: Sequence[Decision], shown: Collection[str]
) -> None:
    """Refuse to accept a triple that has a condition which the page did not show.

    An undo or an upgrade may have given it one since.
    """
    for accepted in (each.triple for each in decisions if each.verdict is Verdict.ACCEPT):
        for condition in batch.conditions(accepted):
            if fingerprint(condition) not in shown:
                property_, class_ = map(store.glossary.label, (accepted[1], condition[2]))
                raise NotAsShown(
                    f"Accepting “{property_}” would now accept “{class_}” too. Nothing was decided."
                )


def _rule(store: Transaction, batch: StoredBatch, decisions: Sequence[Decision]) -> Decided:
    """Apply a reviewer's decisions at once, and lift the flags of instances that they settle."""
    subjects = {batch.ids[d.triple[0]] for d in decisions if d.triple[0] in batch.ids}
    if not all(review.is_waiting(store.kb, number_of(store.kb, subject)) for subject in subjects):
        raise NotAsShown("This no longer waits for a reviewer, so nothing was decided.")
    changeset = apply_decisions(store, batch, decisions)
    if changeset:
        comments.clear_settled_flags(store, changeset, subjects)
    return Decided(changeset, [])


def _rivals(
    batch: StoredBatch, decisions: Sequence[Decision], shown: Sequence[Triple]
) -> list[Decision]:
    """Rejections of those shown triples that are rivals of an accepted one."""
    found = []
    for chosen in (each.triple for each in decisions if shown and each.verdict is Verdict.ACCEPT):
        if batch.standing(chosen) is Standing.FALSE and not batch.conditions(chosen):
            continue
        dimension, _ = topic = topic_of(batch.schema, chosen)
        terms = dimension.vocabulary(batch.schema)
        # One that a colleague has accepted since stays a rival, so that the conflict is told.
        others = [triple for triple in shown if topic_of(batch.schema, triple) == topic]
        possible = batch.possible(chosen) | terms.mask(map(dimension.term, others))
        beaten = rivals(terms, terms.bit(dimension.term(chosen)), possible)
        rejected = (triple for triple in others if terms.bit(dimension.term(triple)) & beaten)
        found += [Decision(triple, Verdict.REJECT) for triple in rejected]
    return found

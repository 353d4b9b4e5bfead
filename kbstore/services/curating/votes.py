"""Casting votes in crowd mode, and applying those on which enough voters agree."""

from collections.abc import Collection, Sequence
from uuid import uuid4

from django.db.models import QuerySet
from django.utils import timezone

from kbstore.confirmation import NotAsShown
from kbstore.models import Changeset, Vote
from kbstore.policy import Policy
from kbstore.queries.history.changesets import explained
from kbstore.queries.listing import records
from kbstore.services.curating.verdicts import apply_decisions
from kbstore.storage.derived.ballots import ballots_of, mark_disputes, open_votes
from kbstore.storage.snapshot import StoredBatch
from kbstore.storage.transaction import Transaction
from narrower.decisions import voting
from narrower.decisions.decision import Decision, DecisionConflict, Verdict
from narrower.decisions.voting import Ballot
from narrower.possibilities.claims import Topic, topic_of
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, values_of
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask


def confirm_voting(policy: Policy, as_votes: bool | None) -> None:
    """Refuse an answer that was given as a vote and would apply at once, or the other way round."""
    if as_votes is not None and as_votes != policy.votes:
        now = (
            f"are votes, and {policy.votes_needed} must agree" if policy.votes else "apply at once"
        )
        raise NotAsShown(f"The settings have changed: your answers {now}. Nothing was decided.")


def cast_votes(
    store: Transaction, batch: StoredBatch, decisions: Sequence[Decision]
) -> tuple[Changeset | None, list[Decision]]:
    """Record the decisions as votes, and apply those on which enough voters now agree.

    It returns the changeset of what they settled, and the decisions that still wait.
    """
    try:
        # Only to refuse what could never apply: the copy is thrown away.
        undecided = batch.copy().decide(decisions)
    except DecisionConflict as conflict:
        raise explained(store, conflict) from None
    votes = open_votes(store).filter(subject__among={batch.ids[d.triple[0]] for d in undecided})
    cast = [Ballot(store.caller.name, d.triple, d.verdict is Verdict.ACCEPT) for d in undecided]
    _record(store, cast, votes)

    ballots = ballots_of(store, votes)
    mark_disputes(store, ballots)
    voted_on = voting.by_topic(store.schema, cast)
    concerned = [b for b in ballots.values() if topic_of(store.schema, b.triple) in voted_on]
    changeset = apply_agreed(store, batch, concerned, store.kb.votes_needed)
    _mark_complete(store, [b for b in ballots.values() if b.voter == store.caller.name])
    return changeset, [d for d in decisions if batch.is_undecided(d.triple)]


def apply_agreed(
    store: Transaction, batch: StoredBatch, ballots: Collection[Ballot], needed: int
) -> Changeset | None:
    """Apply what so many agree on. `ballots` are all open votes on some instances and pairs."""
    agreed = [
        decision
        for group in voting.by_topic(store.schema, ballots).values()
        for decision in voting.agreed(store.schema, group, batch.possible(group[0].triple), needed)
    ]
    store.details["agreed"] = True
    return apply_decisions(store, batch, batch.without_unmet(agreed))


def _record(store: Transaction, cast: Sequence[Ballot], votes: QuerySet[Vote]) -> None:
    """Store new votes, in place of the voter's own that they repeat or contradict."""
    caller, schema = store.caller, store.schema
    new = voting.by_topic(schema, cast)
    assert caller.user is not None
    action, own = caller.identity or uuid4(), votes.filter(user=caller.user)
    store.details["votes_of"] = str(action)
    earlier = ballots_of(store, own)
    reasons = {earlier[id_]: reason for id_, reason in own.values_list("id", "reason")}
    replaced = [
        id_
        for id_, old in earlier.items()
        if any(voting.replaces(schema, b, old) for b in new.get(topic_of(schema, old.triple), ()))
    ]
    Vote.objects.filter(id__among=replaced).update(
        outcome=Vote.Outcome.REPLACED, replaced_by=action, disputed=False
    )
    ids, now = store.terms.ids(t for ballot in cast for t in ballot.triple), timezone.now()
    Vote.objects.bulk_create(
        Vote(
            user=caller.user,
            time=now,
            action=action,
            reason=caller.reason or reasons.get(ballot, ""),
            subject_id=ids[ballot.triple[0]],
            predicate_id=ids[ballot.triple[1]],
            object_id=ids[ballot.triple[2]],
            accept=ballot.accept,
        )
        for ballot in cast
    )


def _mark_complete(store: Transaction, own: Sequence[Ballot]) -> None:
    """Mark whether the voter has answered all of an instance, which then leaves their queue."""
    schema, groups = store.schema, voting.by_topic(store.schema, own)
    ids = store.terms.ids(ballot.triple[0] for ballot in own)

    def answered(dimension: Dimension, *nodes: Term) -> Mask:
        return voting.answered(schema, groups.get(Topic(dimension, nodes), []))

    complete = {
        ids[term]
        for term, profile, links, parts, _ in records(store, list(ids.values()), refining=True)
        if not profile.refinements(schema) & ~answered(CLASSES, term)
        and not any(p.counted(schema) & ~answered(values_of(p.predicate), term) for p in parts)
        and not any(
            p.link.refinements(schema) & ~answered(PROPERTIES, term, o) for o, p in links.items()
        )
    }
    votes = open_votes(store).filter(user=store.caller.user)
    votes.filter(subject__among=complete).update(complete=True)
    votes.filter(subject__among={*ids.values()} - complete).update(complete=False)

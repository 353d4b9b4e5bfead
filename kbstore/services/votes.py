"""A curator's answers: decisions where one vote is enough, and votes in crowd mode."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

from django.utils import timezone

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase, Vote
from kbstore.queries.history.changesets import explained
from kbstore.queries.listing import records
from kbstore.services.decisions import apply_decisions
from kbstore.storage.ballots import ballots_of, mark_disputes, open_votes
from kbstore.storage.writing import Writing, writing
from narrower import voting
from narrower.possibilities.desk import Decision, DecisionConflict, Standing, Verdict, nodes_of
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.voting import Ballot


class Answered(NamedTuple):
    changeset: Changeset | None
    pending: list[Decision]
    """Those that wait for more votes, or for a reviewer."""


def answer(
    kb: KnowledgeBase, decisions: Iterable[Decision], caller: Caller, *, outright: bool = False
) -> Answered:
    """All or, raising `DecisionConflict`, none. A reviewer settles a dispute `outright`."""
    decisions = list(decisions)
    with writing(kb, caller, exclusive=False) as store:
        if outright or store.kb.votes_needed == 1:
            desk = store.desk(decision.triple for decision in decisions)
            return Answered(apply_decisions(store, desk, decisions).changeset, [])
        return cast_votes(store, decisions)


def withdraw_votes(kb: KnowledgeBase, time: datetime, caller: Caller) -> int:
    """Take back those of the votes that the caller cast at that time which are still open."""
    with writing(kb, caller, exclusive=False) as store:
        own = open_votes(store).filter(user=caller.user, time=time)
        votes = open_votes(store).filter(
            subject__among=store.profile_ids(set(own.values_list("subject", flat=True)))
        )
        withdrawn, _ = own.delete()
        votes.filter(user=caller.user).update(complete=False)
        mark_disputes(store, ballots_of(store, votes))
        return withdrawn


def cast_votes(store: Writing, decisions: Sequence[Decision]) -> Answered:
    desk = store.desk(decision.triple for decision in decisions)
    try:
        # Only to refuse what could never apply: the copy is thrown away.
        undecided = desk.copy().decide(decisions)
    except DecisionConflict as conflict:
        raise explained(store, conflict) from None
    votes = open_votes(store).filter(subject__among={desk.ids[d.triple[0]] for d in undecided})
    cast = [Ballot(store.caller.name, d.triple, d.verdict is Verdict.ACCEPT) for d in undecided]
    _record(store, cast, ballots_of(store, votes))

    ballots = ballots_of(store, votes)
    groups, needed = voting.by_nodes(ballots.values()), store.kb.votes_needed
    agreed = [
        decision
        for nodes in voting.by_nodes(cast)
        for decision in voting.agreed(
            store.schema, groups[nodes], desk.possible(groups[nodes][0].triple), needed
        )
    ]
    mark_disputes(store, ballots)
    changeset = apply_decisions(store, desk, agreed).changeset
    _mark_complete(store, [b for b in ballots.values() if b.voter == store.caller.name])
    return Answered(
        changeset, [d for d in decisions if desk.standing(d.triple) is Standing.POSSIBLE]
    )


def _record(store: Writing, cast: Sequence[Ballot], earlier: dict[int, Ballot]) -> None:
    """A voter's new vote takes the place of those of their own that it repeats or contradicts."""
    new = voting.by_nodes(cast)
    replaced = [
        id_
        for id_, old in earlier.items()
        if old.voter == store.caller.name
        and any(
            old == ballot or voting.contradict(store.schema, old, ballot)
            for ballot in new.get(nodes_of(old.triple), ())
        )
    ]
    Vote.objects.filter(id__among=replaced).delete()
    ids, user = store.lexicon.ids(t for ballot in cast for t in ballot.triple), store.caller.user
    assert user is not None
    cast_by = partial(Vote, user=user, time=timezone.now())
    Vote.objects.bulk_create(
        cast_by(subject_id=ids[s], predicate_id=ids[p], object_id=ids[o], accept=accept)
        for _, (s, p, o), accept in cast
    )


def _mark_complete(store: Writing, own: Sequence[Ballot]) -> None:
    """An instance leaves a voter's queue once they have answered all its refinements."""
    schema, groups = store.schema, voting.by_nodes(own)
    ids = store.lexicon.ids(ballot.triple[0] for ballot in own)

    def answered(*nodes: Term) -> Mask:
        ballots = groups.get(nodes, [])
        return voting.supported(schema, ballots) | voting.opposed(schema, ballots)

    complete = {
        ids[term]
        for term, profile, links in records(store, list(ids.values()), refining=True)
        if not profile.refinements(schema) & ~answered(term)
        and not any(p.link.refinements(schema) & ~answered(term, o) for o, p in links.items())
    }
    votes = open_votes(store).filter(user=store.caller.user)
    votes.filter(subject__among=complete).update(complete=True)
    votes.filter(subject__among={*ids.values()} - complete).update(complete=False)

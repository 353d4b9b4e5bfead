"""Keeping open votes in step with the possibilities that they are about."""

from collections import Counter
from functools import cache, partial

from django.db.models import Count, Q, QuerySet

from kbstore.models import Changeset, InstanceMove, LinkMove, ValueMove, Vote, Voter
from kbstore.storage.conditions import waiting_profiles
from kbstore.storage.renames import version_after
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Standing
from narrower.decisions.voting import Ballot, by_topic, disputed, replaces
from narrower.possibilities.claims import topic_of


def all_votes(store: Snapshot) -> QuerySet[Vote]:
    first, last = store.kb.ids
    return Vote.objects.filter(subject__gte=first, subject__lte=last)


def open_votes(store: Snapshot) -> QuerySet[Vote]:
    return all_votes(store).filter(outcome=Vote.Outcome.OPEN)


def ballots_of(store: Snapshot, votes: QuerySet[Vote]) -> dict[int, Ballot]:
    """The votes as the engine takes them, by their ids."""
    rows = list(
        votes.values_list("id", "user__username", "accept", "subject", "predicate", "object")
    )
    texts = store.terms.texts(id_ for row in rows for id_ in row[3:])
    return {
        id_: Ballot(voter, (texts[s], texts[p], texts[o]), accept)
        for id_, voter, accept, s, p, o in rows
    }


def close_answered(store: Snapshot, changeset: Changeset) -> None:
    """Close the votes on whatever the changeset made certain or false."""
    if changeset.undoes:
        _revive(store, changeset.undoes)
    if changeset.touches_everything:
        _follow_renames(store, changeset)
    votes = open_votes(store)
    if not votes.exists():
        return
    if not changeset.touches_everything:
        votes = votes.filter(
            Q(subject__in=InstanceMove.objects.filter(changeset=changeset).values("term"))
            | Q(subject__in=LinkMove.objects.filter(changeset=changeset).values("subject"))
            | Q(subject__in=ValueMove.objects.filter(changeset=changeset).values("subject"))
        )
    original = changeset.original
    deciding = original.action in (Changeset.Action.DECIDE, Changeset.Action.BULK)
    if deciding and changeset.undoes:
        deciding = store.changesets.filter(id=original.id, undone=False).exists()
    ballots = ballots_of(store, votes)
    batch = Snapshot(store.kb).batch(ballot.triple for ballot in ballots.values())
    closed = {
        id_: batch.standing(ballot.triple)
        for id_, ballot in ballots.items()
        if not batch.is_undecided(ballot.triple)
    }
    if deciding:
        upheld = {
            id_ for id_, s in closed.items() if ballots[id_].accept == (s is Standing.CERTAIN)
        }
        outcomes = {Vote.Outcome.UPHELD: upheld, Vote.Outcome.OVERRULED: closed.keys() - upheld}
        for outcome, ids in outcomes.items():
            Vote.objects.filter(id__among=ids).update(outcome=outcome, closed_by=changeset.number)
        if closed and not changeset.undoes:
            _name_voters(changeset, Vote.objects.filter(id__among=closed))
        if waiting := waiting_profiles(store):
            # A conditional property may have become a refinement for the voters to answer.
            settled = LinkMove.objects.filter(changeset=changeset, before__among=waiting)
            votes.filter(subject__in=settled.values("subject")).update(complete=False)
    else:
        Vote.objects.filter(id__among=closed).delete()
        # There may be new refinements for the voters to answer.
        votes.update(complete=False)
    mark_disputes(store, {id_: b for id_, b in ballots.items() if id_ not in closed})


def mark_disputes(store: Snapshot, ballots: dict[int, Ballot]) -> None:
    """Mark the votes that another's contradicts as disputed, and the others as not.

    `ballots` must hold all open votes on each instance or pair that it has one on.
    """
    groups = by_topic(store.schema, ballots.values()).values()
    contested = {ballot for group in groups for ballot in disputed(store.schema, group)}
    ids = {id_ for id_, ballot in ballots.items() if ballot in contested}
    Vote.objects.filter(id__among=ids).update(disputed=True)
    Vote.objects.filter(id__among=ballots.keys() - ids, disputed=True).update(disputed=False)


def withdraw(store: Snapshot, votes: QuerySet[Vote]) -> None:
    """Delete the votes of one action, and bring back those that they had replaced."""
    found = set(votes.values_list("user", "action", "subject"))
    subjects = {subject for _, _, subject in found}
    votes.delete()
    remaining = open_votes(store).filter(subject__among=subjects)
    for user, action in {row[:2] for row in found}:
        own = remaining.filter(user=user)
        if action:
            replaced = Vote.objects.filter(subject__among=subjects, replaced_by=action)
            _bring_back(store, replaced, own)
        own.update(complete=False)
    mark_disputes(store, ballots_of(store, remaining))


def _bring_back(store: Snapshot, replaced: QuerySet[Vote], later: QuerySet[Vote]) -> None:
    """Open them again, unless they are settled by now, or their voter has answered once more."""
    schema, ballots = store.schema, ballots_of(store, replaced)
    newer = by_topic(schema, ballots_of(store, later).values())
    batch = Snapshot(store.kb).batch(ballot.triple for ballot in ballots.values())
    back = [
        id_
        for id_, old in ballots.items()
        if batch.is_undecided(old.triple)
        and not any(
            replaces(schema, new, old) for new in newer.get(topic_of(schema, old.triple), ())
        )
    ]
    Vote.objects.filter(id__among=back).update(outcome=Vote.Outcome.OPEN, replaced_by=None)


def _name_voters(changeset: Changeset, votes: QuerySet[Vote]) -> None:
    """Put the voters and their reasons in the log, which outlives both votes and accounts."""
    groups = votes.values_list("user__username", "reason", "outcome").annotate(size=Count("id"))
    sizes = Counter({row[:3]: row[3] for row in groups})
    Voter.objects.bulk_create(
        Voter(
            changeset=changeset,
            ordinal=ordinal,
            name=name,
            reason=reason,
            upheld=sizes[name, reason, Vote.Outcome.UPHELD.value],
            overruled=sizes[name, reason, Vote.Outcome.OVERRULED.value],
        )
        for ordinal, (name, reason) in enumerate(sorted({key[:2] for key in sizes}))
    )


def _revive(store: Snapshot, undone: Changeset) -> None:
    """The votes that it settled count again, and those of the action that made it are withdrawn."""
    settled = all_votes(store).filter(closed_by=undone.number)
    action = undone.details.get("votes_of")
    if not action:
        # Release 0.1.0 did not record which action cast a vote.
        settled.filter(user=undone.user, action=None).delete()
    settled.update(outcome=Vote.Outcome.OPEN, closed_by=None)
    if action:
        withdraw(store, all_votes(store).filter(action=action).exclude(outcome=Vote.Outcome.UPHELD))


def _follow_renames(store: Snapshot, changeset: Changeset) -> None:
    """Give the votes that may still count the names of the version that this changeset led to."""
    votes = all_votes(store).filter(outcome__in=(Vote.Outcome.OPEN, Vote.Outcome.REPLACED))
    if not changeset.revision_before_id or not votes.exists():
        return
    history, version = store.compiled.renames, cache(partial(version_after, store.kb))
    if version(changeset.number - 1) == history.current:
        return
    earlier = dict(votes.filter(cast_as__isnull=False).values_list("id", "cast_as"))
    moved, lost = [], []
    for id_, ballot in ballots_of(store, votes).items():
        cast_as = earlier.get(id_) or {"changeset": changeset.number - 1, "triple": ballot.triple}
        triple = history.triple(cast_as["triple"], version(cast_as["changeset"]))
        if triple != ballot.triple:
            moved.append((id_, triple, cast_as))
    ids = store.terms.ids(term for _, triple, _ in moved for term in triple or ())
    rewritten = []
    for id_, triple, cast_as in moved:
        if triple and all(term in ids for term in triple):
            s, p, o = (ids[term] for term in triple)
            rewritten.append(Vote(id_, subject_id=s, predicate_id=p, object_id=o, cast_as=cast_as))
        else:
            lost.append(id_)
    Vote.objects.bulk_update(rewritten, ["subject", "predicate", "object", "cast_as"], 500)
    Vote.objects.filter(id__among=lost).delete()

"""Keeping open votes in step with the possibilities that they are about."""

from collections import Counter

from django.db.models import Count, Q, QuerySet

from kbstore.models import Changeset, InstanceMove, LinkMove, Vote, Voter
from kbstore.storage.reading import Reading
from narrower.possibilities.desk import Standing, nodes_of
from narrower.rdf.terms import Triple
from narrower.voting import Ballot, by_nodes, disputed, replaces


def all_votes(store: Reading) -> QuerySet[Vote]:
    first, last = store.kb.ids
    return Vote.objects.filter(subject__gte=first, subject__lte=last)


def open_votes(store: Reading) -> QuerySet[Vote]:
    return all_votes(store).filter(outcome=Vote.Outcome.OPEN)


def ballots_of(store: Reading, votes: QuerySet[Vote]) -> dict[int, Ballot]:
    """The votes as the engine takes them, by their ids."""
    rows = list(
        votes.values_list("id", "user__username", "accept", "subject", "predicate", "object")
    )
    texts = store.lexicon.texts(id_ for row in rows for id_ in row[3:])
    return {
        id_: Ballot(voter, (texts[s], texts[p], texts[o]), accept)
        for id_, voter, accept, s, p, o in rows
    }


def close_answered(store: Reading, changeset: Changeset) -> None:
    """Close the votes on whatever the changeset made certain or false."""
    if changeset.undoes:
        _revive(store, changeset.undoes)
    votes = open_votes(store)
    if not votes.exists():
        return
    if changeset.touches_everything:
        _follow_renames(store, votes)
    else:
        votes = votes.filter(
            Q(subject__in=InstanceMove.objects.filter(changeset=changeset).values("term"))
            | Q(subject__in=LinkMove.objects.filter(changeset=changeset).values("subject"))
        )
    original = changeset.original
    deciding = original.action in (Changeset.Action.DECIDE, Changeset.Action.BULK)
    deciding &= not original.undone
    ballots = ballots_of(store, votes)
    desk = Reading(store.kb).desk(ballot.triple for ballot in ballots.values())
    standings = {id_: desk.standing(ballot.triple) for id_, ballot in ballots.items()}
    closed = {id_: s for id_, s in standings.items() if s is not Standing.POSSIBLE}
    if deciding:
        upheld = {
            id_ for id_, s in closed.items() if ballots[id_].accept == (s is Standing.CERTAIN)
        }
        outcomes = {Vote.Outcome.UPHELD: upheld, Vote.Outcome.OVERRULED: closed.keys() - upheld}
        for outcome, ids in outcomes.items():
            Vote.objects.filter(id__among=ids).update(outcome=outcome, closed_by=changeset.number)
        if closed and not changeset.undoes:
            _name_voters(changeset, Vote.objects.filter(id__among=closed))
    else:
        Vote.objects.filter(id__among=closed).delete()
        # There may be new refinements for the voters to answer.
        votes.update(complete=False)
    mark_disputes(store, {id_: b for id_, b in ballots.items() if id_ not in closed})


def mark_disputes(store: Reading, ballots: dict[int, Ballot]) -> None:
    """`ballots` must hold all open votes on each instance or pair that it has one on."""
    groups = by_nodes(ballots.values()).values()
    contested = {ballot for group in groups for ballot in disputed(store.schema, group)}
    ids = {id_ for id_, ballot in ballots.items() if ballot in contested}
    Vote.objects.filter(id__among=ids).update(disputed=True)
    Vote.objects.filter(id__among=ballots.keys() - ids, disputed=True).update(disputed=False)


def withdraw(store: Reading, votes: QuerySet[Vote]) -> None:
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


def _bring_back(store: Reading, replaced: QuerySet[Vote], later: QuerySet[Vote]) -> None:
    """Open them again, unless they are settled by now, or their voter has answered once more."""
    ballots, newer = ballots_of(store, replaced), by_nodes(ballots_of(store, later).values())
    desk = Reading(store.kb).desk(ballot.triple for ballot in ballots.values())
    back = [
        id_
        for id_, old in ballots.items()
        if desk.standing(old.triple) is Standing.POSSIBLE
        and not any(replaces(desk.schema, new, old) for new in newer.get(nodes_of(old.triple), ()))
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


def _revive(store: Reading, undone: Changeset) -> None:
    """The votes that it settled count again, and those of the action that made it are withdrawn."""
    settled = all_votes(store).filter(closed_by=undone.number)
    action = undone.details.get("votes_of")
    if not action:
        # Release 0.1.0 did not record which action cast a vote.
        settled.filter(user=undone.user, action=None).delete()
    settled.update(outcome=Vote.Outcome.OPEN, closed_by=None)
    if action:
        withdraw(store, all_votes(store).filter(action=action).exclude(outcome=Vote.Outcome.UPHELD))


def _follow_renames(store: Reading, votes: QuerySet[Vote]) -> None:
    renamed = store.compiled.renamed
    ballots = ballots_of(store, votes).values()
    triples: set[Triple] = {ballot.triple for ballot in ballots}
    for old in {term for triple in triples for term in triple[1:] if term in renamed}:
        ids = store.lexicon.ids([old, renamed[old]])
        if len(ids) == 2:
            votes.filter(predicate=ids[old]).update(predicate=ids[renamed[old]])
            votes.filter(object=ids[old]).update(object=ids[renamed[old]])

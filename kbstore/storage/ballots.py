"""Keeping open votes in step with the possibilities that they are about."""

from django.db.models import Q, QuerySet

from kbstore.models import Changeset, InstanceMove, LinkMove, Vote
from kbstore.storage.reading import Reading
from narrower.possibilities.desk import Standing
from narrower.rdf.terms import Triple
from narrower.voting import Ballot, by_nodes, disputed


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
    deciding = changeset.action in (Changeset.Action.DECIDE, Changeset.Action.BULK)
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


def _revive(store: Reading, undone: Changeset) -> None:
    """The votes that it settled count again, except those of the person who settled them."""
    settled = all_votes(store).filter(closed_by=undone.number)
    settled.filter(user=undone.user).delete()
    settled.update(outcome=Vote.Outcome.OPEN, closed_by=None)


def _follow_renames(store: Reading, votes: QuerySet[Vote]) -> None:
    renamed = store.compiled.renamed
    ballots = ballots_of(store, votes).values()
    triples: set[Triple] = {ballot.triple for ballot in ballots}
    for old in {term for triple in triples for term in triple[1:] if term in renamed}:
        ids = store.lexicon.ids([old, renamed[old]])
        if len(ids) == 2:
            votes.filter(predicate=ids[old]).update(predicate=ids[renamed[old]])
            votes.filter(object=ids[old]).update(object=ids[renamed[old]])

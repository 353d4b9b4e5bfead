"""Taking back one action, whole: its changeset, its votes, or both."""

from typing import NamedTuple

from django.db.models import QuerySet

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, record_outcome
from kbstore.models import Changeset, Entry, KnowledgeBase, Vote
from kbstore.policy import Policy
from kbstore.queries.history.changesets import numbered
from kbstore.queries.workbench.actions import changeset_named, last_action, votes_of
from kbstore.services.curating.undo import roll_back_in
from kbstore.services.curating.votes import apply_agreed
from kbstore.storage.derived.ballots import ballots_of, open_votes, withdraw
from kbstore.storage.transaction import Transaction, writing
from narrower.errors import Conflict
from narrower.text import counted


class TakenBack(NamedTuple):
    summary: str
    instance: int | None
    """The number of one that it was about, to go back to."""


def take_back(kb: KnowledgeBase, name: str | None, caller: Caller) -> TakenBack:
    """Undo the action of this name (see `workbench.actions`), or with None the caller's last."""
    try:
        with writing(kb, caller, exclusive=True) as store:
            Policy.of(store.kb, caller.user).require_decide()
            if name is None:
                if not (last := last_action(store, caller.user)):
                    raise Conflict("You have no decision left to undo.")
                name = last.name
            taken = _take_back(store, name)
            record_outcome(kb, caller, **taken._asdict())
            return taken
    except AlreadyDone as done:
        return TakenBack(**done.outcome)


def _take_back(store: Transaction, name: str) -> TakenBack:
    changeset = changeset_named(store, name)
    action = changeset.details.get("votes_of", "") if changeset else name
    user = changeset.user if changeset else store.caller.user
    votes = votes_of(store, user, action) if action else Vote.objects.none()
    _refuse_if_built_on(store, votes, changeset)
    waiting = votes.filter(outcome=Vote.Outcome.OPEN)
    withdrawn = counted(size := waiting.count(), "vote")
    contested = set(waiting.filter(disputed=True).values_list("subject", flat=True))
    about = Entry.objects.filter(changeset=changeset) if changeset else votes
    first = about.order_by("subject_id").values_list("subject", flat=True).first()
    if changeset:
        summary = roll_back_in(store, changeset.number)[-1].summary
        summary += f", and withdrew {withdrawn}" if size else ""
    elif size:
        withdraw(store, votes)
        summary = f"Withdrew {withdrawn}"
    else:
        raise Conflict("None of those votes is open any more, so nothing was withdrawn.")
    if contested and (
        applied := _apply_uncontested(Transaction(store.kb, store.caller), contested)
    ):
        summary += f". The other votes were then enough: {applied.summary}"
    return TakenBack(summary, first and first - store.kb.base)


def _refuse_if_built_on(store: Transaction, votes: QuerySet[Vote], own: Changeset | None) -> None:
    """Refuse to take back votes that a later changeset has upheld, and so made its own."""
    upheld = votes.filter(outcome=Vote.Outcome.UPHELD).values_list("closed_by", flat=True)
    later = [each for each in numbered(store, set(filter(None, upheld))) if each.original != own]
    if later:
        raise Conflict(
            f"That cannot be undone, because {later[0]} has since settled votes that it cast. "
            "That changeset must be undone first."
        )


def _apply_uncontested(store: Transaction, subjects: set[int]) -> Changeset | None:
    """Apply what only the withdrawn votes had held up. Its voters will not be asked again."""
    ballots = ballots_of(store, open_votes(store).filter(subject__among=subjects)).values()
    batch = store.batch(ballot.triple for ballot in ballots)
    return apply_agreed(store, batch, ballots, store.kb.votes_needed)

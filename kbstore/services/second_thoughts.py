"""Taking back one's own last action, whether it was a decision or a vote."""

from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.models import Changeset, Entry, KnowledgeBase
from kbstore.services.undo import undo
from kbstore.services.votes import withdraw_votes
from kbstore.storage.ballots import open_votes
from kbstore.storage.reading import reading
from narrower.errors import Conflict
from narrower.wording import counted


class TakenBack(NamedTuple):
    summary: str
    instance: int | None
    """The id of one that it was about, to go back to."""


def take_back_last(kb: KnowledgeBase, caller: Caller) -> TakenBack:
    with reading(kb) as store:
        own = store.changesets.filter(user=caller.user, action__in=Changeset.CURATION, undone=False)
        changeset = own.order_by("-id").first()
        vote = open_votes(store).filter(user=caller.user).order_by("-time", "subject_id").first()
    if vote and (not changeset or vote.time > changeset.time):
        withdrawn = withdraw_votes(kb, vote.time, caller)
        return TakenBack(f"Withdrew {counted(withdrawn, 'vote')}", vote.subject_id)
    if not changeset:
        raise Conflict("You have no decision left to undo.")
    subjects = Entry.objects.filter(changeset=changeset).order_by("subject_id")
    first = subjects.values_list("subject", flat=True).first()
    return TakenBack(undo(kb, changeset.number, caller).summary, first)

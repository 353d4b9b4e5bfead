"""Naming a curator's actions, so that an Undo takes back the one that it stands beside.

An action that made a changeset goes by that changeset's number, and one that only cast votes by
its identity. Votes of release 0.1.0 have no identity, and go by their time.
"""

from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from django.contrib.auth.models import User
from django.db.models import QuerySet

from kbstore.models import Changeset, Vote
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.storage.derived.ballots import all_votes, open_votes
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.text import counted

_LONGEST_NUMBER = 10


class Undoable(NamedTuple):
    name: str
    summary: str


def name_of(changeset: Changeset | None, identity: UUID | None) -> str:
    return str(changeset.number if changeset else identity)


def summary_of(changeset: Changeset | None, pending: int = 0) -> str:
    """What an action did, given its changeset and the number of its votes that still wait."""
    parts = [f"{changeset.summary}."] if changeset else []
    if pending:
        parts.append(f"{counted(pending, 'vote')} recorded, to be confirmed by others.")
    return " ".join(parts) or "Nothing changed: that was settled already."


def changeset_named(store: Snapshot, name: str) -> Changeset | None:
    """The changeset of an action. One that made only votes has none."""
    is_number = name.isascii() and name.isdecimal() and len(name) <= _LONGEST_NUMBER
    return changeset_numbered(store, int(name)) if is_number else None


def last_action(store: Snapshot, user: User | None) -> Undoable | None:
    """The user's newest decision, correction or open vote that has not been taken back."""
    own = store.changesets.filter(user=user, action__in=Changeset.CURATION, undone=False)
    changeset = own.only("id", "time", "summary").order_by("-id").first()
    vote = open_votes(store).filter(user=user).order_by("-time").first()
    if vote and (not changeset or vote.time > changeset.time):
        name = str(vote.action or vote.time.isoformat())
        return Undoable(name, f"Cast {counted(votes_of(store, user, name).count(), 'vote')}")
    return Undoable(str(changeset.number), changeset.summary) if changeset else None


def votes_of(store: Snapshot, user: User | None, name: str) -> QuerySet[Vote]:
    """The user's votes that the named action cast."""
    own = all_votes(store).filter(user=user)
    try:
        if ":" in name:
            return own.filter(action=None, time=datetime.fromisoformat(name))
        return own.filter(action=UUID(name))
    except ValueError:
        raise BadInput("An undo must name the action that it takes back.") from None

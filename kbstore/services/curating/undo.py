"""Taking a changeset back, with a new changeset that does its opposite."""

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, confirm
from kbstore.editing.revert import revert
from kbstore.models import Changeset, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.obstacles import obstacles, target_of
from kbstore.services.curating import comments
from kbstore.storage.transaction import Transaction, writing
from narrower.errors import Conflict
from narrower.text import counted

_NAMED = 3


class InTheWay(Conflict):
    def __init__(self, target: Changeset, later: list[Changeset]) -> None:
        named = "; ".join(map(str, later[:_NAMED]))
        more = f"; and {len(later) - _NAMED:,} more" if len(later) > _NAMED else ""
        super().__init__(
            f"Changeset {target.number} cannot be undone, because later work builds on it: "
            f"{named}{more}. Undo that first, or undo them together."
        )
        self.later = later


def undo(kb: KnowledgeBase, number: int | None, caller: Caller) -> Changeset:
    """Undo the changeset with this number or, with None, the newest that stands and is no undo."""
    try:
        with writing(kb, caller, exclusive=True) as store:
            return undo_in(store, number)
    except AlreadyDone as done:
        return done.changesets[-1]


def roll_back(
    kb: KnowledgeBase, number: int | None, caller: Caller, *, expected: str | None = None
) -> list[Changeset]:
    """Undo it together with all that is in its way, newest first. All of that happens, or none.

    `expected` is the fingerprint of the obstacles that the caller was shown.
    """
    try:
        return _roll_back(kb, number, caller, expected)
    except AlreadyDone as done:
        return done.changesets


def summary_of(rollback: list[Changeset]) -> str:
    """What the changesets of one rollback did, as sentences."""
    *others, last = rollback
    also = f" It also undid {counted(len(others), 'later change')}." if others else ""
    return f"{last.summary}.{also}"


def _roll_back(
    kb: KnowledgeBase, number: int | None, caller: Caller, expected: str | None
) -> list[Changeset]:
    with writing(kb, caller, exclusive=True) as store:
        target = target_of(store, number)
        found = obstacles(store, target)
        confirm(
            expected,
            found.fingerprint,
            f"What is in the way of changeset {target.number} has changed since it was shown. "
            "Nothing was undone. Look at it again.",
        )
        chosen = [*numbered(store, found.later), found.reverted]
        Policy.of(store.kb, caller.user).require_undo(chosen)
        return [_revert(Transaction(kb, caller), changeset) for changeset in chosen]


def undo_in(store: Transaction, number: int | None) -> Changeset:
    """Like `undo`, in a transaction that holds the exclusive lock already."""
    target = target_of(store, number)
    found = obstacles(store, target)
    Policy.of(store.kb, store.caller.user).require_undo([found.reverted])
    if found.later:
        raise InTheWay(target, numbered(store, found.later))
    return _revert(store, found.reverted)


def _revert(store: Transaction, changeset: Changeset) -> Changeset:
    undone = revert(store, changeset)
    comments.follow_undo(store, Changeset.objects.get(id=undone.id))
    return undone

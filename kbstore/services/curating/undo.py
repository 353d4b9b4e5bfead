"""Taking changesets back, each with a new changeset that leaves the log as if it had not been."""

from collections import Counter
from collections.abc import Sequence

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, confirm
from kbstore.editing.revert import revert
from kbstore.models import Changeset, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.obstacles import Obstacles, obstacles, target_of
from kbstore.replay.replaying import replayed
from kbstore.replay.timeline import Timeline
from kbstore.services.curating import comments
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.transaction import Transaction, writing
from narrower.errors import Conflict
from narrower.text import counted

_NAMED = 3


class InTheWay(Conflict):
    """Later changes cannot stay without the changeset. The message names the first few, and why."""

    def __init__(self, store: Snapshot, target: Changeset, found: Obstacles) -> None:
        self.later = found.later
        named = self.later[: -_NAMED - 1 : -1]
        self.reasons = found.reasons(store, named)
        said = [
            f"{str(each)[0].upper()}{str(each)[1:]}: {self.reasons[each.number]}"
            for each in reversed(numbered(store, named))
        ]
        if more := len(self.later) - len(named):
            said.append(f"It is the same with {counted(more, 'more change')}.")
        super().__init__(
            f"Changeset {target.number} cannot be undone, because later work builds on it. "
            f"{' '.join(said)} Undo that first, or undo them together."
        )


def undo(kb: KnowledgeBase, number: int | None, caller: Caller) -> Changeset:
    """Take it back unless later work is in its way, and return the changeset that does so.

    Without a number, it is the newest changeset that is neither an undo nor undone.
    """
    return principal(roll_back(kb, number, caller, together=False))


def roll_back(
    kb: KnowledgeBase,
    number: int | None,
    caller: Caller,
    *,
    expected: str | None = None,
    together: bool = True,
) -> list[Changeset]:
    """Take it back `together` with all that is in its way. All of that happens, or none.

    `expected` is the fingerprint of the obstacles that the caller was shown.
    """
    try:
        with writing(kb, caller, exclusive=True) as store:
            return roll_back_in(store, number, expected=expected, together=together)
    except AlreadyDone as done:
        return done.changesets


def roll_back_in(
    store: Transaction, number: int | None, *, expected: str | None = None, together: bool = False
) -> list[Changeset]:
    """Like `roll_back`, in a transaction that holds the exclusive lock already."""
    target, policy = target_of(store, number), Policy.of(store.kb, store.caller.user)
    found = obstacles(store, target)
    confirm(
        expected,
        found.fingerprint,
        f"What is in the way of changeset {target.number} has changed since it was shown. "
        "Nothing was undone. Look at it again.",
    )
    policy.require_undo([found.reverted])
    if found.later and not together:
        raise InTheWay(store, target, found)
    rows = {each.number: each for each in numbered(store, found.numbers)}
    policy.require_undo(rows.values())

    made: list[Changeset] = []
    first, incomplete = store.kb.head + 1, list[Changeset]()
    for number_, changeset in ((n, rows[n]) for n in found.numbers):
        step = Transaction(store.kb, store.caller)
        if len(rows) > 1:
            step.details["together"] = [first, first + len(rows) - 1]
            step.details["principal"] = number_ == found.reverted.number
        changeset = Changeset.objects.get(id=changeset.id)
        replay = found.replay if len(rows) == 1 else None
        replay = replay or replayed(Timeline(step, [changeset]), strict=False, also=incomplete)
        made.append(revert(step, changeset, replay))
        comments.follow_undo(step, Changeset.objects.get(id=made[-1].id))
        # A change that stays may need a later step before it can be done in full again.
        if replay.refusals:
            incomplete += [made[-1], *Changeset.objects.filter(id__among=replay.refusals)]
    return made


def principal(rollback: Sequence[Changeset]) -> Changeset:
    """Of a rollback's changesets, the one that takes back what was asked for."""
    return next((each for each in rollback if each.details.get("principal")), rollback[-1])


def summary_of(rollback: Sequence[Changeset]) -> str:
    """What the changesets of one rollback did, as sentences."""
    main = principal(rollback)
    others = Counter(each.summary.split()[0].lower() for each in rollback if each != main)
    nouns = {"undid": "later change", "redid": "other change"}
    done = " and ".join(f"{verb} {counted(n, nouns[verb])}" for verb, n in others.items())
    return f"{main.summary}.{f' It also {done}.' if done else ''}"

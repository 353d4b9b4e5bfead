"""Comments on the instance of a given number, and the flag that passes it to a reviewer."""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, confirm, once, record_outcome
from kbstore.models import Changeset, Comment, Flag, KnowledgeBase
from kbstore.policy import Policy
from kbstore.queries.workbench.queue import open_instances
from kbstore.queries.workbench.review import fingerprint_of_flag
from kbstore.storage.ids import id_of, number_of
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.transaction import writing
from narrower.errors import BadInput

LONGEST_COMMENT = 5_000


def checked_comment(text: str) -> str:
    if not 0 < len(text := text.strip()) <= LONGEST_COMMENT:
        raise BadInput(f"A comment needs from 1 to {LONGEST_COMMENT:,} characters.")
    return text


def comment(kb: KnowledgeBase, number: int, text: str, caller: Caller) -> None:
    instance = id_of(kb, number)
    with suppress(AlreadyDone), once(kb, caller):
        Comment.objects.create(term_id=instance, author=caller.name, text=checked_comment(text))
        record_outcome(kb, caller)


def flag(kb: KnowledgeBase, number: int, text: str, caller: Caller) -> None:
    instance = id_of(kb, number)
    with suppress(AlreadyDone), writing(kb, caller, exclusive=False) as store:
        # The lock makes a bulk decision either see the flag or be over before it.
        store.profile_ids([instance])
        Flag.objects.bulk_create(
            [Flag(term_id=instance, author=caller.name)], ignore_conflicts=True
        )
        if text.strip():
            Comment.objects.create(term_id=instance, author=caller.name, text=checked_comment(text))
        record_outcome(kb, caller)


def clear_flag(kb: KnowledgeBase, number: int, caller: Caller, shown: str | None = None) -> None:
    """Give the instance back to the curators. `shown` is the fingerprint of the page's flag."""
    instance = id_of(kb, number)
    with suppress(AlreadyDone), once(kb, caller):
        Policy.of(kb, caller.user).require_review()
        for found in Flag.objects.filter(term=instance):
            message = f"{found.author} has flagged it anew since, so it still waits."
            confirm(shown, fingerprint_of_flag(found), message)
            found.delete()
        record_outcome(kb, caller)


def clear_settled_flags(store: Snapshot, ruling: Changeset, instances: Collection[int]) -> None:
    """Lift the flags of those that have no refinement left, and note them for the ruling's undo."""
    sources = open_instances(store)
    settled = [
        found
        for found in Flag.objects.filter(term__among=instances)
        if not any(rows.filter(s=found.term_id).exists() for rows in sources)
    ]
    if settled:
        ruling.details["flags"] = [
            [number_of(store.kb, found.term_id), found.author, found.time.isoformat()]
            for found in settled
        ]
        ruling.save(update_fields=["details"])
        Flag.objects.filter(term__among=[found.term_id for found in settled]).delete()


def follow_undo(store: Snapshot, undo: Changeset) -> None:
    """Put back the flags that a ruling lifted if this undid it, and lift them if it redid it."""
    ruling = undo.original
    for number, author, time in ruling.details.get("flags", ()):
        instance, time = id_of(store.kb, number), datetime.fromisoformat(time)
        if not ruling.undone:
            Flag.objects.filter(term=instance, time=time).delete()
        elif Flag.objects.get_or_create(term_id=instance, defaults={"author": author})[1]:
            Flag.objects.filter(term=instance).update(time=time)

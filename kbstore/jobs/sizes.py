"""Which changes are small enough to be made within a request. The others are jobs.

Each limit stands for about a second of work. Those for decisions stand for a few seconds, since a
job takes a curator away from the page.
"""

from django.contrib.auth.models import User
from django.db.models import F, Sum

from kbstore.models import InstanceMove, KnowledgeBase, ValueMove
from kbstore.queries.history.obstacles import obstacles, target_of
from kbstore.queries.workbench.actions import changeset_named, votes_of
from kbstore.storage.snapshot import reading
from narrower.errors import Conflict

_FILE_BYTES = 100_000
_CHANGESETS = 50
_STATEMENTS = 20_000
_DECISIONS = 100_000
_VOTES = 10_000


def is_large_file(size: int | None) -> bool:
    """Whether a worksheet or a patch of so many bytes needs a job."""
    return (size or 0) > _FILE_BYTES


def is_large_knowledge_base(kb: KnowledgeBase) -> bool:
    return bool(kb.counts["triples"] + kb.head > _STATEMENTS)


def is_large_edit(statements: int) -> bool:
    return statements > _STATEMENTS


def is_large_rollback(kb: KnowledgeBase, number: int) -> bool:
    """Whether rolling this changeset back needs a job. One that will be refused does not."""
    with reading(kb) as store:
        try:
            found = obstacles(store, target_of(store, number))
        except Conflict:
            return False
        if len(found.numbers) > _CHANGESETS or len(found.kept) > _VOTES:
            return True
        ids = [kb.base + each for each in (*found.numbers, *found.kept)]
        chosen = store.changesets.filter(id__among=ids)
        if any(each.touches_everything for each in chosen) and is_large_knowledge_base(store.kb):
            return True
        size = chosen.aggregate(size=Sum(F("added") + F("removed") + F("decided")))["size"]
        return bool(size > _STATEMENTS)


def is_large_decision(kb: KnowledgeBase, rows: int | None) -> bool:
    """Whether a bulk decision on so many instances or pairs needs a job.

    Each vote is stored by itself, and so are the values of each record that gains one.
    """
    one_by_one = kb.votes_needed > 1 or "values" in kb.counts
    return (rows or 0) > (_VOTES if one_by_one else _DECISIONS)


def is_large_application(rows: int) -> bool:
    """Whether applying recipes to so many rows needs a job. They decide one triple at a time."""
    return rows > _VOTES


def is_large_list(triples: int) -> bool:
    """Whether deciding so many named triples needs a job. They are checked one by one."""
    return triples > _VOTES


def is_large_closing(kb: KnowledgeBase) -> bool:
    """Whether closing terms, or rejecting all that is left, needs a job.

    An unrelated term may be possible for every instance, and every value have refinements.
    """
    return bool(kb.counts["instances"] + sum(kb.counts.get("values", {}).values()) > _DECISIONS)


def is_large_undo(kb: KnowledgeBase, user: User | None, action: str) -> bool:
    """Whether taking back the user's action of this name needs a job."""
    with reading(kb) as store:
        if changeset := changeset_named(store, action):
            moved = (log.objects.filter(changeset=changeset) for log in (InstanceMove, ValueMove))
            # Later work on the same instances is replayed one triple at a time.
            most = _DECISIONS if changeset.number == store.kb.head else min(_DECISIONS, _STATEMENTS)
            return changeset.decided > most or any(m[most:].exists() for m in moved)
        return votes_of(store, user, action)[_VOTES:].exists()

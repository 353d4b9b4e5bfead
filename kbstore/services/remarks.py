"""Comments, and the flag that passes an instance to a reviewer."""

from django.db import transaction

from kbstore.caller import Caller
from kbstore.models import Comment, Flag, KnowledgeBase
from kbstore.queries.workbench.queue import open_instances
from kbstore.storage.reading import reading
from narrower.errors import BadInput

LONGEST_COMMENT = 5_000


def comment(instance: int, text: str, caller: Caller) -> None:
    text = text.replace("\0", "").strip()
    if not 0 < len(text) <= LONGEST_COMMENT:
        raise BadInput(f"A comment needs from 1 to {LONGEST_COMMENT:,} characters.")
    Comment.objects.create(term_id=instance, author=caller.name, text=text)


def flag(instance: int, text: str, caller: Caller) -> None:
    with transaction.atomic():
        Flag.objects.bulk_create(
            [Flag(term_id=instance, author=caller.name)], ignore_conflicts=True
        )
        if text.strip():
            comment(instance, text, caller)


def clear_flag(instance: int) -> None:
    Flag.objects.filter(term=instance).delete()


def clear_flag_if_settled(kb: KnowledgeBase, instance: int) -> None:
    with reading(kb) as store:
        settled = not any(rows.filter(s=instance).exists() for rows in open_instances(store))
    if settled:
        clear_flag(instance)

"""Keeping stored scores up to date, in the time that workers have to spare.

Scoring is no job: it has no author, nobody waits for it, and it gives way to any job. A message
only wakes a worker, which then takes one due block after another. If there are more, it first
wakes another, so that the work spreads over as many as there are.
"""

import logging
from contextlib import suppress
from functools import cache

from celery import current_app
from django.db.models import Exists, OuterRef, Q

from kbstore.models import Job, KnowledgeBase, ScoreBlock
from kbstore.queries.workbench.score_blocks import RELEASE
from kbstore.services.curating.scoring import score_next

SCORE = "kbstore.score"

logger = logging.getLogger(__name__)


def wake_scorer() -> None:
    """Send the message that has a worker score what is due. Workers do so after each job."""
    try:
        current_app.signature(SCORE).apply_async(retry=False)
    except Exception as error:  # Each broker has its own errors, and the next sweep tries again.
        logger.warning("Scoring waits, since the broker cannot be reached: %s", error)


def sweep() -> None:
    """Wake a worker if anything is due. So decisions and commands need send no message."""
    if _with_work():
        wake_scorer()


def run() -> None:
    """Score until nothing is due or a job is waiting. Knowledge bases take turns."""
    wake_another = cache(wake_scorer)
    waiting = _with_work()
    while waiting and not Job.objects.filter(status=Job.Status.QUEUED).exists():
        kb = waiting.pop(0)
        try:
            with suppress(KnowledgeBase.DoesNotExist):
                if score_next(kb, wake_another):
                    waiting.append(kb)
        except Exception:
            logger.exception("Scoring %s failed", kb.name)


def _with_work() -> list[KnowledgeBase]:
    """The knowledge bases with refinements whose scores may be behind.

    It compiles no schema to find out.
    """
    blocks = ScoreBlock.objects.filter(kb=OuterRef("pk"))
    behind = blocks.filter(Q(head__lt=OuterRef("head")) | Q(inputs=0) | ~Q(release=RELEASE))
    refined = KnowledgeBase.objects.filter(counts__possible__refinement__gt=0)
    return list(refined.filter(~Exists(blocks) | Exists(behind)).order_by("pk"))

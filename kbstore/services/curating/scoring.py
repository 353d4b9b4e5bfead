"""Scoring the queue a block of instances at a time, and storing the best few scores.

A block is scored from a snapshot, with no lock. Only claiming it and storing it write, one row
each, so curators never wait for scoring. It makes no changeset, since scores are only a cache.
"""

import time
from collections.abc import Callable
from datetime import datetime

from django.db.models import F, Q
from django.utils import timezone

from kbstore.db import bulk
from kbstore.models import KnowledgeBase, ScoreBlock
from kbstore.queries.workbench.asked import asked_of, left_to_ask
from kbstore.queries.workbench.evidence import StoredEvidence, ranker_of
from kbstore.queries.workbench.score_blocks import (
    CLAIM_LASTS,
    RELEASE,
    codes_of,
    due_blocks,
    needs_of,
)
from kbstore.storage.snapshot import Snapshot, reading
from narrower.progress import Progress, silent
from narrower.ranking.best_scores import BestScores
from narrower.ranking.queue_scores import scored_rows


def score_all(kb: KnowledgeBase, progress: Progress = silent) -> None:
    """Score, here and now, whatever has not been scored since the newest change."""
    due = _due(kb, at_once=True)
    for done, (block, _) in enumerate(due):
        progress("Scoring", done / len(due))
        _claim(block, Q())
        _score(kb, block)


def score_next(kb: KnowledgeBase, on_more: Callable[[], object]) -> bool:
    """Score one block that is due and that no other worker has. False if there is none.

    `on_more` is called before the work begins, if there are others for other workers.
    """
    due = _due(kb, at_once=False)
    free = Q(claimed=None) | Q(claimed__lte=timezone.now() - CLAIM_LASTS)
    for place, (block, scored) in enumerate(due, 1):
        if _claim(block, free & Q(scored=scored)):
            if place < len(due):
                on_more()
            _score(kb, block)
            return True
    return False


def outdate_scores(kb: KnowledgeBase) -> None:
    """Mark all stored scores as out of date, after a change that makes no changeset.

    What is being scored now will not be stored.
    """
    blocks = ScoreBlock.objects.filter(id__range=kb.ids)
    blocks.update(inputs=0, claimed=None, outdated=F("outdated") + 1)


def _due(kb: KnowledgeBase, *, at_once: bool) -> list[tuple[int, datetime | None]]:
    """The blocks that are due. Those that have no row get one, by which they can be claimed."""
    with reading(kb) as store:
        due = due_blocks(store, at_once=at_once)
        there = {*ScoreBlock.objects.filter(id__range=kb.ids).values_list("id", flat=True)}
    new = {block for block, _ in due} - there
    ScoreBlock.objects.bulk_create([ScoreBlock(id_, kb.pk) for id_ in new], ignore_conflicts=True)
    return due


def _claim(block: int, condition: Q) -> bool:
    """Claim a block, to spare other workers the same work. False if one of them was first."""
    return bool(ScoreBlock.objects.filter(condition, id=block).update(claimed=timezone.now()))


def _score(kb: KnowledgeBase, block: int) -> None:
    """Score a claimed block and store the result, unless it has been outdated meanwhile.

    If scoring fails, the claim stays until it runs out, so that workers do not try over and over.
    """
    started, row = time.monotonic(), ScoreBlock.objects.filter(id=block)
    with reading(kb) as store:
        outdated = row.values_list("outdated", flat=True).first() or 0
        needs, content = needs_of(store), scores_of_block(store, block).to_bytes()
    row.filter(outdated=outdated, head__lte=store.kb.head).update(
        claimed=None,
        scored=timezone.now(),
        seconds=time.monotonic() - started,
        head=store.kb.head,
        release=RELEASE,
        layout=needs.layout,
        inputs=needs.inputs,
        content=content,
    )


def scores_of_block(store: Snapshot, block: int) -> BestScores:
    base = store.kb.base
    first = base + (block - base) * ScoreBlock.TERMS
    instances = store.instances.filter(term__gte=first, term__lt=first + ScoreBlock.TERMS)
    asked = asked_of(store, bulk.fetch(instances, "term")[:, 0], left_to_ask(store))
    texts = store.terms.texts({base + number for row in asked for number in row[:2] if number})
    nodes = {row: tuple(texts[base + n] for n in row[:2] if n) for row in asked}
    scored = scored_rows(ranker_of(store.compiled), StoredEvidence(store), asked, nodes)
    return BestScores.of(codes_of(store), scored)

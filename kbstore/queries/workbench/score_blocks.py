"""Which blocks of scores a knowledge base needs, and which of them are due to be scored."""

from datetime import datetime, timedelta
from importlib.metadata import version
from typing import NamedTuple
from weakref import WeakKeyDictionary
from zlib import crc32

from django.db.models import Max, Q
from django.utils import timezone

from kbstore.models import Changeset, ScoreBlock
from kbstore.models.history import TOUCHES_EVERYTHING
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.question_codes import Codes

CLAIM_LASTS = timedelta(minutes=2)
"""After this long a block's worker is taken to have died."""
_REST_PER_SECOND = 3
"""Decisions are taken in after a rest of this many times what scoring the whole queue takes."""
RELEASE = version("narrower")

_codes: WeakKeyDictionary[CompiledRevision, Codes] = WeakKeyDictionary()


class Needs(NamedTuple):
    """How many blocks of scores a knowledge base needs, and which digests they must carry.

    A block needs `layout` to be read, and `inputs` to be up to date but for decisions.
    """

    blocks: int
    layout: int
    inputs: int


def codes_of(store: Snapshot) -> Codes:
    if store.compiled not in _codes:
        _codes[store.compiled] = Codes(store.schema)
    return _codes[store.compiled]


def needs_of(store: Snapshot) -> Needs:
    action = Changeset.Action
    loads = Q(action__in=sorted(set(action) - {*Changeset.CURATION, action.UNDO}))
    openings = Q(action=action.REOPEN, details__has_key="opening")
    upgrade, load, opening = (
        store.changesets.filter(kind).aggregate(last=Max("id"))["last"]
        for kind in (TOUCHES_EVERYTHING, loads, openings)
    )
    blocks = (len(store.terms) - 1) // ScoreBlock.TERMS + 1
    layout = _digest(RELEASE, codes_of(store).layout, upgrade)
    return Needs(blocks, layout, _digest(layout, load, opening))


def due_blocks(store: Snapshot, *, at_once: bool) -> list[tuple[int, datetime | None]]:
    """The ids of the blocks to score now, the most urgent first, and when each was scored last.

    A worker leaves what another has claimed, and rests before it takes decisions in, so that a
    large queue does not keep it busy for as long as anyone curates. `at_once` does neither.
    """
    if not store.kb.counts["possible"]["refinement"]:
        return []
    needs, now = needs_of(store), timezone.now()
    stored = ScoreBlock.objects.filter(id__range=store.kb.ids).defer("content").in_bulk()
    ids = sorted({*stored, *range(store.kb.base, store.kb.base + needs.blocks)})
    blocks = [stored.get(id_) or ScoreBlock(id_) for id_ in ids]
    rest = timedelta(seconds=_REST_PER_SECOND * sum(block.seconds for block in blocks))

    def has_passed(time: datetime | None, span: timedelta) -> bool:
        return at_once or time is None or time + span <= now

    due = [
        block
        for block in blocks
        if has_passed(block.claimed, CLAIM_LASTS)
        if block.inputs != needs.inputs
        or (block.head != store.kb.head and has_passed(block.scored, rest))
    ]
    due.sort(key=lambda block: (block.inputs == needs.inputs, block.head))
    return [(block.id, block.scored) for block in due]


def _digest(*parts: object) -> int:
    """A checksum of the parts. It is never 0, which a block has before it is scored."""
    return crc32(repr(parts).encode()) + 1

"""Sharing the profiles of a large upgrade among workers.

The worker that has the job offers them in parts and works from the front, while any idle workers
work from the back. It never waits: whatever is not ready when they meet, it computes itself. So a
helper that dies, comes late or never comes costs no more than its help.
"""

from collections.abc import Callable
from functools import cache, partial

from kbstore.models import UpgradePart
from kbstore.storage import revisions
from kbstore.storage.locks import snapshot
from kbstore.storage.packing import pack, unpack
from kbstore.storage.profile_upgrade import ProfileUpgrade, Step, steps_of, upgrading
from kbstore.storage.reading import Reading
from kbstore.storage.shelves import profile_shelf
from narrower.collector import collector_paused
from narrower.possibilities.profiles import Basis, Profile, Sort
from narrower.possibilities.transition import Transition
from narrower.schema.axioms import Axioms
from narrower.schema.renames import TermMapping
from narrower.schema.schema import Schema

FEWEST_PROFILES = 20_000
"""Fewer are done before a helper has started."""
_PARTS = 24


def share(store: Reading, upgrade: ProfileUpgrade, call_helpers: Callable[[int], None]) -> None:
    """Fill the upgrade's steps. Call it outside any transaction, so that helpers see the parts."""
    kb = store.kb
    if kb.counts["profiles"] < FEWEST_PROFILES or not upgrade.serves(store):
        return
    ids, succession = sorted(store.profiles.in_use()), upgrade.succession
    order = pack([upgrade.schema.axioms.to_json(), dict(succession.renames), dict(succession.asks)])
    size = len(ids) // _PARTS + 1
    blocks = [ids[start : start + size] for start in range(0, len(ids), size)]
    UpgradePart.objects.filter(kb=kb).delete()  # Left by a worker that died.
    parts = UpgradePart.objects.bulk_create(
        UpgradePart(kb=kb, revision_id=kb.revision_id, order=order, first=block[0], last=block[-1])
        for block in blocks
    )
    offered = UpgradePart.objects.filter(pk__in=[part.pk for part in parts])
    try:
        call_helpers(kb.pk)
        for part, block in zip(parts, blocks, strict=True):
            if offered.filter(pk=part.pk, claimed=False).update(claimed=True):
                upgrade.advance(store.profiles, block)
        for result in offered.exclude(result="").values_list("result", flat=True):
            upgrade.steps |= _read(result)
    finally:
        offered.delete()


@collector_paused()
def help_with(kb_id: int) -> None:
    """Compute parts until none is left."""

    @cache
    def transition(old: Schema, order: bytes) -> Transition:
        axioms, renames, asks = unpack(order)
        succession = TermMapping(renames, {term: tuple(to) for term, to in asks.items()})
        return upgrading(old, Schema(Axioms.from_json(axioms)), succession)

    waiting = UpgradePart.objects.filter(kb=kb_id, claimed=False)
    while part := waiting.select_related("kb").order_by("pk").last():
        if waiting.filter(pk=part.pk).update(claimed=True):
            with snapshot():
                compiled = revisions.compiled(part.revision_id)
                shelf = profile_shelf(part.kb, compiled)
                ids = shelf.load(shelf.rows.filter(id__range=(part.first, part.last), size__gt=0))
            steps = steps_of(shelf, ids, transition(compiled.schema, bytes(part.order)))
            UpgradePart.objects.filter(pk=part.pk).update(result=_written(steps))


def _written(steps: dict[int, Step]) -> str:
    """Equal axioms give equal masks in any process. In hexadecimal they may be of any length."""
    return "\n".join(
        " ".join(map(hex, (id_, *old.basis, *old[1:], *new.basis, *new[1:])))
        for id_, (old, new) in steps.items()
    )


def _read(result: str) -> dict[int, Step]:
    number = cache(partial(int, base=16))

    def profile(sort: int, types: int, subject_of: int, object_of: int, *possible: int) -> Profile:
        return Profile(Basis(Sort(sort), types, subject_of, object_of), *possible)

    rows = (list(map(number, line.split())) for line in result.splitlines())
    return {row[0]: (profile(*row[1:8]), profile(*row[8:])) for row in rows}

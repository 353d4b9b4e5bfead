"""The data as it is, or as it was, streamed in bounded memory."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from kbstore.db import bulk
from kbstore.models import Entry, Instance, KnowledgeBase, Statement, TermRow
from kbstore.models.history import NO_PROFILE
from kbstore.models.statements import QUAD_COLUMNS
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.storage import revisions
from kbstore.storage.pointers import Pointers, before_moves
from kbstore.storage.profiles import profile_table
from kbstore.storage.propagation import closure_then
from kbstore.storage.snapshot import Snapshot, reading
from narrower.arrays import Numbers, distinct
from narrower.possibilities.inference import by_subject, with_inferred
from narrower.rdf.dataset import Ids, among, without_repeats
from narrower.rdf.terms import Quad, Term
from narrower.rdf.writing import write_export
from narrower.schema.masks import Mask

_SUBJECTS_AT_ONCE = 50_000


def export(
    kb: KnowledgeBase, format: str, *, inferred: bool = False, at: int | None = None
) -> Iterator[bytes]:
    """The data without the ontology; with `at`, as it stood just after that changeset."""
    with reading(kb) as store:
        yield from write_export(Past(store, at).quads(inferred=inferred), format, store.kb.prefixes)


def net_change(store: Snapshot, since: int, until: int | None = None) -> tuple[Ids, Ids]:
    """The quads, by term number, that were removed and added after `since`, up to `until`."""
    base = store.kb.base
    entries = Entry.objects.filter(
        changeset__gt=base + since,
        changeset__lte=store.kb.ids[1] if until is None else base + until,
        effect__in=(Entry.Effect.ADDED, Entry.Effect.REMOVED),
    )
    rows = bulk.fetch(entries, *QUAD_COLUMNS, "effect")
    quads, which = np.unique(rows[:, :4] - base, axis=0, return_inverse=True)
    balance = np.bincount(which.ravel(), rows[:, 4], len(quads))
    return quads[balance < 0].astype(np.int32), quads[balance > 0].astype(np.int32)


class Past:
    """The state just after a changeset: the present one with the later log taken back."""

    def __init__(self, store: Snapshot, number: int | None = None) -> None:
        self._store = store
        self.changeset = changeset_numbered(store, store.kb.head if number is None else number)
        self._removed, self._added = net_change(store, self.changeset.number)
        self.compiled = revisions.compiled(self.changeset.revision_id)

    def quads(self, *, inferred: bool = False) -> Iterator[Quad]:
        store = self._store
        moved, links = before_moves(store, self.changeset.number)
        for first in range(0, len(store.terms), _SUBJECTS_AT_ONCE):
            rows = self._stated(first, first + _SUBJECTS_AT_ONCE)
            instances = self._instances(first, first + _SUBJECTS_AT_ONCE, moved) if inferred else {}
            numbers = np.concatenate([rows.ravel(), np.array(list(instances), np.int32)])
            texts = _texts(store, distinct(numbers))
            stated = ((texts[s], texts[p], texts[o], texts[g]) for s, p, o, g in rows.tolist())
            if inferred:
                profiles = {texts[n]: p for n, p in instances.items()}
                yield from self._with_inferred(stated, profiles, self._propagated(instances, links))
            else:
                yield from stated

    def _stated(self, first: int, end: int) -> Ids:
        base = self._store.kb.base
        page = Statement.objects.filter(subject__gte=base + first, subject__lt=base + end)
        rows = (bulk.fetch(page, *QUAD_COLUMNS) - base).astype(np.int32)
        restored = self._removed[(self._removed[:, 0] >= first) & (self._removed[:, 0] < end)]
        return without_repeats(np.concatenate([rows[~among(rows, self._added)], restored]))

    def _instances(self, first: int, end: int, moved: Pointers) -> dict[int, int]:
        base = self._store.kb.base
        page = Instance.objects.filter(term__gte=base + first, term__lt=base + end)
        pointers = Pointers.of(bulk.fetch(page, "term", "profile"), base).overlaid(moved).existing()
        here = (pointers.keys >= first) & (pointers.keys < end)
        return dict(
            zip(pointers.keys[here].tolist(), pointers.profiles[here].tolist(), strict=True)
        )

    def _propagated(
        self, subjects: Iterable[int], moved: Pointers
    ) -> list[tuple[Term, Term, Mask]]:
        """What today's rules give these subjects, by the links as they stood."""
        store, base = self._store, self._store.kb.base
        if not store.kb.rules:
            return []
        ids = [base + number for number in subjects]
        found = closure_then(store, self.compiled, moved).outgoing(ids)
        texts = _texts(store, np.array(list(found), np.int64).ravel() - base)
        return [(texts[s - base], texts[o - base], mask) for (s, o), mask in sorted(found.items())]

    def _with_inferred(
        self,
        stated: Iterator[Quad],
        instances: Mapping[Term, int],
        propagated: Iterable[tuple[Term, Term, Mask]],
    ) -> Iterator[Quad]:
        profiles = profile_table(self._store.kb, self.compiled).get(instances.values())
        about: dict[Term, list[Quad]] = {instance: [] for instance in instances}
        about |= dict(by_subject(stated))
        subjects = ((s, profiles.get(instances.get(s, NO_PROFILE)), q) for s, q in about.items())
        return with_inferred(self.compiled.schema, subjects, propagated)


def _texts(store: Snapshot, numbers: Numbers) -> dict[int, Term]:
    """Reads the terms from their table, since `TermIds` would keep them all in memory."""
    base = store.kb.base
    rows = TermRow.objects.filter(id__among=numbers.astype(np.int64) + base)
    return {id_ - base: text for id_, text in rows.values_list("id", "text")}

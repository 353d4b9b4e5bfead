"""Writing an undo or a redo: the difference between the present and what a replay found."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TypeVar

import numpy as np
from django.db.models import F

from kbstore.db import bulk
from kbstore.editing.contents import StoredContents
from kbstore.editing.next_schema import NextSchema, extension_changes
from kbstore.models import Changeset, Entry, Mention
from kbstore.models.history import NO_PROFILE
from kbstore.replay.excerpt import ABSENT, CURATED, IMPORTED, Rewound, at_present
from kbstore.replay.replaying import Replayed
from kbstore.storage.labels import refresh_likeness
from kbstore.storage.profiles import ProfileTable
from kbstore.storage.transaction import Transaction
from narrower.arrays import Numbers, combinations, rows_among
from narrower.decisions.records import Records
from narrower.possibilities.value_statements import classifying_after
from narrower.possibilities.values import ValuePart, parts_of
from narrower.rdf.dataset import Dataset, without_repeats
from narrower.rdf.indexed import EditedData
from narrower.rdf.terms import DEFAULT_GRAPH, Term
from narrower.schema.schema import Schema
from narrower.text import counted

T = TypeVar("T", bound=Hashable)
Key = tuple[Term, ...]


def revert(store: Transaction, target: Changeset, found: Replayed) -> Changeset:
    """Take back the target, which must be its change's latest form, so that `found` holds."""
    earlier, records = store.schema, found.records or Records(found.schema, set(), set(), set())
    revision = found.timeline.checkpoint.revision_id
    left_at = _when_left(store, revision)
    if left_at:
        store.switch_to(revision)

    quads, now, then = _statements(store, found, records)
    removed, added = (now != ABSENT) & (then == ABSENT), (now == ABSENT) & (then != ABSENT)
    _follow_schema(store, found, earlier, quads[removed], quads[added], switched=bool(left_at))
    store.remove_statements(quads[removed], now[removed] == CURATED)
    store.add_statements(quads[added], then[added] == CURATED)
    store.mark_curated(quads[(now == CURATED) & (then == IMPORTED)], False)
    store.mark_curated(quads[(now == IMPORTED) & (then == CURATED)], True)
    for effect in (Entry.Effect.REJECTED, Entry.Effect.REOPENED):
        entries = Entry.objects.filter(changeset=target, effect=effect)
        store.note(
            bulk.fetch(entries, "subject", "predicate", "object", "graph"), Entry.Effect(-effect)
        )
    store.mention(Mention.objects.filter(changeset=target).values_list("term__text", flat=True))
    if target.concepts:
        store.details["concepts"] = target.concepts

    moving = _Moving(store, target, left_at)
    tables, held = found.tables, found.held
    ids, before, after = moving.moves(
        store.profiles,
        tables.instances,
        {(node,): records.instances.get(node) for node in records.own},
        without=held.neighbours if held else None,
    )
    store.move_instances(ids[:, 0], before, after)
    links = dict.fromkeys(_spelled(store, held.pairs) if held else ()) | {**records.links}
    store.move_links(*moving.moves(store.link_profiles, tables.links, links))
    store.move_values(
        *moving.moves(store.value_profiles, tables.values, _parts(store, found, records))
    )
    refresh_likeness(store, earlier, np.column_stack([ids, before]), quads[added | removed])

    original, redoing = _mark_undone(target)
    summary = f"{'Redid' if redoing else 'Undid'} changeset {original.number}: {original.summary}"
    if found.restated:
        summary += f", but for {counted(len(found.restated), 'statement')} that later work needs"
    return store.commit(Changeset.Action.UNDO, summary, undoes=target, decided=target.decided)


def _when_left(store: Transaction, revision: int) -> int | None:
    """The id of the changeset that last left this revision, unless it is the present one."""
    if revision == store.kb.revision_id:
        return None
    leaving = store.changesets.filter(revision_before=revision).exclude(
        revision=F("revision_before")
    )
    return leaving.values_list("id", flat=True).latest("id")


def _statements(store: Transaction, found: Replayed, records: Records) -> tuple[Numbers, ...]:
    """The quads that may differ, with how each is stated now and how it is to be."""
    ids = store.terms.ids(
        t for s in records.described for quad in records.statements[s] for t in quad
    )
    held = [
        [*map(ids.__getitem__, q), ABSENT] for s in records.described for q in records.statements[s]
    ]
    rows, stated = found.tables.statements, np.array(held, np.int64).reshape(-1, 5)
    unseen = at_present(stated[~rows_among(stated[:, :4], rows[:, 1:5])])
    keys, then, now = Rewound.of(np.concatenate([rows, unseen]), store.kb.base)
    if found.held:
        # What a neighbour states stays as it is.
        then = np.where(np.isin(keys[:, 0], found.held.neighbours), now, then)
        own = np.flatnonzero(np.isin(keys[:, 0], found.held.own))
        states = {None: ABSENT, False: IMPORTED, True: CURATED}
        then[own] = [states[records.curated(quad)] for quad in store.spelled(keys[own].tolist())]
    return keys, now, then


def _parts(store: Transaction, found: Replayed, records: Records) -> dict[Key, ValuePart | None]:
    """The parts of the instances whose values were worked out, and None for their others."""
    rows = found.tables.values
    rows = rows[np.isin(rows[:, 1], found.held.described if found.held else [])]
    parts: dict[Key, ValuePart | None] = dict.fromkeys(_spelled(store, rows[:, 1:4]))
    for subject in records.described & records.instances.keys():
        for (_, predicate), values in records.values(subject).items():
            for part in parts_of(records.schema, predicate, values):
                parts[subject, predicate, part.concept or DEFAULT_GRAPH] = part
    return parts


def _spelled(store: Transaction, rows: Numbers) -> list[Key]:
    texts = store.terms.texts(set(rows.ravel().tolist()))
    return [tuple(map(texts.__getitem__, row)) for row in rows.tolist()]


def _among(keys: Numbers, some: Numbers) -> Numbers:
    """For each of the keys, whether it is one of some of them. Neither has repeats."""
    return np.ones(len(keys), bool) if len(some) == len(keys) else rows_among(keys, some)


class _Moving:
    """Works out the moves of instances, of links or of values."""

    def __init__(self, store: Transaction, target: Changeset, left_at: int | None) -> None:
        self._store, self._target, self._left_at = store, target, left_at

    def moves(
        self,
        table: ProfileTable[T],
        rows: Numbers,
        replayed: Mapping[Key, T | None],
        without: Numbers | None = None,
    ) -> tuple[Numbers, Numbers, Numbers]:
        """Keys with their profile ids now and next. Those not `replayed` go back to the checkpoint.

        The keys that the target moved are listed even if they stay, as it listed them.
        """
        store, base, width = self._store, self._store.kb.base, rows.shape[1] - 3
        rows = rows if without is None else rows[~np.isin(rows[:, 1], without)]
        ids = store.terms.ids(term for key in replayed for term in key)
        named = np.array([[ids[t] for t in key] for key in replayed], np.int64).reshape(-1, width)
        unseen = named[~rows_among(named, rows[:, 1:-2])]
        rows = np.concatenate(
            [rows, at_present(np.column_stack([unseen, np.zeros(len(unseen), np.int64)]))]
        )
        keys, after, now = Rewound.of(rows, base)
        if replayed:
            _, position = combinations(*(np.concatenate([keys, named]) - base).T)
            chosen = position[len(keys) :]
            after[chosen] = self._ids(
                table, now[chosen].tolist(), after[chosen].tolist(), [*replayed.values()]
            )
        if self._left_at:
            self._resize(table, rows, keys, now, after)
        touched = _among(keys, rows[rows[:, 0] == self._target.id, 1:-2]) & (now != NO_PROFILE)
        logged = (now != after) | touched
        return keys[logged], now[logged], after[logged]

    def _ids(
        self, table: ProfileTable[T], now: list[int], then: list[int], values: list[T | None]
    ) -> list[int]:
        """An id for each value. The one that its key has, or else had, is kept if that holds it."""
        options = [then] if self._left_at else [now, then]
        wanted = [
            (i, v) for ids in options for i, v in zip(ids, values, strict=True) if v is not None
        ]
        same = table.holding([*dict.fromkeys(wanted)])
        found = [
            NO_PROFILE if value is None else next((i for i in ids if (i, value) in same), None)
            for value, *ids in zip(values, *options, strict=True)
        ]
        pairs = list(zip(found, values, strict=True))
        new = table.intern(value for id_, value in pairs if id_ is None and value is not None)
        return [
            new[value] if id_ is None and value is not None else id_ or NO_PROFILE
            for id_, value in pairs
        ]

    def _resize(
        self, table: ProfileTable[T], rows: Numbers, keys: Numbers, now: Numbers, after: Numbers
    ) -> None:
        """The revision's sizes are still those of the time when it was left."""
        later = Rewound.of(rows[rows[:, 0] >= self._left_at], self._store.kb.base)
        unmoved = now[~_among(keys, later.keys)]
        ids, position = np.unique(np.concatenate([after, later.then, unmoved]), return_inverse=True)
        signs = np.where(np.arange(len(position)) < len(after), 1, -1)
        sizes = np.bincount(position, signs, len(ids)).astype(np.int64)
        changing = (sizes != 0) & (ids != NO_PROFILE)
        table.resize(dict(zip(ids[changing].tolist(), sizes[changing].tolist(), strict=True)))


def _follow_schema(
    store: Transaction,
    found: Replayed,
    earlier: Schema,
    going: Numbers,
    coming: Numbers,
    *,
    switched: bool,
) -> None:
    """Give the revision the terms and labels, and the store the values, that the data then has."""
    glossary = None
    if switched and not found.records:
        classifying = found.timeline.checkpoint.counts.get("values", {})
    else:
        contents = StoredContents(store)
        stored, base = contents.data, store.kb.base
        parts = (
            Dataset(stored.terms, without_repeats(stored.numbered(q - base)))
            for q in (going, coming)
        )
        data = EditedData(stored, *parts)
        classifying = classifying_after(store.classifying, earlier, found.schema, data)
        extension, changes = extension_changes(contents, data, certainly=switched)
        if changes or (extension and switched):
            after = NextSchema(found.schema, False, extension, changes)
            glossary = after.glossary(contents.ontology, store.compiled.glossary)
    store.amend_revision(found.schema, glossary)
    gained = Counter[Term](classifying)
    gained.subtract(store.classifying)
    store.count_values(gained)


def _mark_undone(target: Changeset) -> tuple[Changeset, bool]:
    """Marks the target as undone. If it is an undo, what it undid stands again, and so on.

    Returns the original changeset at the start of that chain, and whether it now stands.
    """
    chain = [target]
    while chain[-1].undoes:
        chain.append(chain[-1].undoes)
    for undone, links in ((True, chain[::2]), (False, chain[1::2])):
        Changeset.objects.filter(id__among=[link.id for link in links]).update(undone=undone)
    return chain[-1], len(chain) % 2 == 0

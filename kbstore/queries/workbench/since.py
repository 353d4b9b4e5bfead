"""What became possible, or stopped being so, since a page was made. It is read from the log."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, ValueMove
from kbstore.models.history import NO_PROFILE
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.queries.history.past import PastSnapshot
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, pair_keys, positions_in
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema

Terms = Callable[[Schema, Any], set[Term]]
"""The terms of interest that a profile, or a link profile, has under a schema."""
_Value = tuple[Term, Term]
"""A property and a concept."""


class Since:
    """The changes after changeset `seen`. Keys are ids: one column for instances, two for links."""

    def __init__(self, store: Snapshot, seen: int) -> None:
        self._store, changeset = store, changeset_numbered(store, seen)
        self._later = (changeset.id + 1, store.kb.ids[1])
        same = changeset.revision_id == store.kb.revision_id
        self._then = store if same else PastSnapshot(store, changeset.revision_id)

    def anything(self) -> bool:
        return Changeset.objects.filter(id__range=self._later).exists()

    def gained(self, keys: Numbers, profiles: Numbers, terms: Terms) -> NDArray[np.bool_]:
        """For each key, whose profile id is given, whether it has a term that it did not have."""
        width = keys.shape[1]
        moves = self._moves(width)
        found = positions_in(self._packed(moves[:, :width]), self._packed(keys))
        before = np.where(found < 0, profiles, np.append(moves[:, width], NO_PROFILE)[found])
        changed = np.flatnonzero((before != profiles) | (self._then is not self._store))
        gained = np.zeros(len(keys), bool)
        gained[changed] = self._compare(before[changed], profiles[changed], width, terms, False)
        return gained

    def lost(self, width: int, terms: Terms) -> dict[tuple[int, ...], int]:
        """The keys that had a term which they no longer have, each with its last changeset's id."""
        moves = self._moves(width)
        lost = moves[self._compare(moves[:, width], moves[:, width + 1], width, terms, True)]
        return {tuple(row[:width]): row[-1] for row in lost.tolist()}

    def gained_values(self, predicate: Term = "", concept: Term = "") -> list[int]:
        """The ids of the instances for which this value has become a refinement, or any has."""
        changes = self._value_changes(predicate, concept).items()
        return sorted(subject for subject, (was, now, _) in changes if now - was)

    def lost_values(self, predicate: Term = "", concept: Term = "") -> dict[tuple[int, ...], int]:
        """The instances that have lost this value, or any, as a refinement, as `lost` has them."""
        changes = self._value_changes(predicate, concept).items()
        return {(subject,): last for subject, (was, now, last) in changes if was - now}

    def _value_changes(
        self, predicate: Term, concept: Term
    ) -> dict[int, tuple[set[_Value], set[_Value], int]]:
        """By instance: the refinements of the parts that moved, then and now, and the mover."""
        later = ValueMove.objects.filter(
            changeset__gte=self._later[0], changeset__lte=self._later[1]
        )
        columns = "subject", "predicate", "object", "before", "after", "changeset"
        first: dict[tuple[int, ...], int] = {}
        last, movers = {}, {}
        for *key, before, after, changeset in bulk.fetch(
            later.order_by("changeset_id"), *columns
        ).tolist():
            first.setdefault(tuple(key), before)
            last[tuple(key)], movers[key[0]] = after, changeset

        def refinements(
            view: Snapshot, pointers: dict[tuple[int, ...], int]
        ) -> dict[int, set[_Value]]:
            concepts, listed = view.schema.concepts, {}
            found: dict[int, set[_Value]] = defaultdict(set)
            wanted = concepts.bit(concept) if concept else concepts.everything
            for id_, part in view.value_profiles.get(pointers.values()).items():
                if predicate in ("", part.predicate):
                    terms = concepts.members(part.refinements(view.schema) & wanted)
                    listed[id_] = {(part.predicate, term) for term in terms}
            for key, id_ in pointers.items():
                found[key[0]] |= listed.get(id_, set())
            return found

        was, now = refinements(self._then, first), refinements(self._store, last)
        return {subject: (was[subject], now[subject], mover) for subject, mover in movers.items()}

    def edited(self, predicates: Iterable[int] | None = None) -> Numbers:
        """The ids of the subjects that gained or lost a statement, or one of these predicates."""
        later = Changeset.objects.filter(id__range=self._later)
        edits = later.exclude(action__in=Changeset.DECISIONS)
        entries = Entry.objects.filter(
            changeset__in=edits.values("id"), effect__in=(Entry.Effect.ADDED, Entry.Effect.REMOVED)
        )
        if predicates is not None:
            entries = entries.filter(predicate__among=predicates)
        return bulk.fetch(entries, "subject")[:, 0]

    def _moves(self, width: int) -> Numbers:
        """For each key that moved, in order: its first profile, its last, and the last mover."""
        log, keys = (InstanceMove, ["term"]) if width == 1 else (LinkMove, ["subject", "object"])
        later = log.objects.filter(changeset__gte=self._later[0], changeset__lte=self._later[1])
        rows = bulk.fetch(later, *keys, "before", "after", "changeset")
        packed = self._packed(rows[:, :width])
        order = np.lexsort((rows[:, -1], packed))
        _, first, sizes = np.unique(packed[order], return_index=True, return_counts=True)
        firsts, lasts = rows[order[first]], rows[order[first + sizes - 1]]
        return np.column_stack([firsts[:, : width + 1], lasts[:, width + 1 :]])

    def _packed(self, keys: Numbers) -> Numbers:
        return keys[:, 0] if keys.shape[1] == 1 else pair_keys(*(keys - self._store.kb.base).T)

    def _compare(
        self, before: Numbers, after: Numbers, width: int, terms: Terms, losing: bool
    ) -> NDArray[np.bool_]:
        def terms_of(view: Snapshot, ids: Numbers) -> dict[int, set[Term]]:
            table = view.profiles if width == 1 else view.link_profiles
            found = table.get(np.unique(ids).tolist())
            return {NO_PROFILE: set()} | {i: terms(view.schema, p) for i, p in found.items()}

        was, now = terms_of(self._then, before), terms_of(self._store, after)
        base = self._store.kb.base
        keys = pair_keys(np.maximum(before - base, 0), np.maximum(after - base, 0))
        _, examples, position = np.unique(keys, return_index=True, return_inverse=True)
        pairs = zip(before[examples].tolist(), after[examples].tolist(), strict=True)
        differing = [bool(was[b] - now[a] if losing else now[a] - was[b]) for b, a in pairs]
        result: NDArray[np.bool_] = np.array(differing, bool)[position]
        return result

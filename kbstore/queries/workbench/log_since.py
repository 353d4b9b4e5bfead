"""What the log says of the instances since a changeset, for keeping questions in step with it."""

from collections import Counter
from functools import cached_property

import numpy as np
from django.db.models import Q

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, Link, TermRow
from kbstore.models.history import NO_PROFILE
from kbstore.queries.workbench.asked import SOURCES, Source
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, distinct


class LogSince:
    """The changesets after the one with this number, up to the snapshot's newest."""

    def __init__(self, store: Snapshot, number: int) -> None:
        self._store, self._base = store, store.kb.base
        self._ids = (self._base + number + 1, self._base + store.kb.head)
        self._edited: dict[tuple[int, ...], Numbers] = {}

    def resized(self, source: Source, after: int) -> Counter[int]:
        """By how much each profile's size has changed since the changeset numbered `after`."""
        moves, change = self._moves[source], Counter[int]()
        moves = moves[moves[:, 0] > self._base + after]
        for column, sign in ((2, -1), (3, 1)):
            ids, sizes = np.unique(moves[:, column], return_counts=True)
            change.update(dict(zip(ids.tolist(), (sign * sizes).tolist(), strict=True)))
        return Counter({id_: by for id_, by in change.items() if by and id_ != NO_PROFILE})

    def moved(self, after: int) -> Numbers:
        """The numbers of the instances whose own profiles, or whose links', have changed."""
        found = [m[m[:, 0] > self._base + after, 1] for m in self._moves.values()]
        return distinct(np.concatenate(found)) - self._base

    def only_answers(self) -> bool:
        """Whether they only accept and reject, and so bring nothing new to score."""
        answers = (Changeset.Action.DECIDE, Changeset.Action.BULK)
        return all(action in answers for _, action, _, _ in self._changesets)

    def edited(self, after: int) -> Numbers:
        """The numbers of the instances whose evidence may have gone with a removed statement.

        Decisions and their undo are left out, so that an undo brings a group back as it was.
        """
        edits = tuple(
            id_
            for id_, action, removed, undone_action in self._changesets
            if id_ > self._base + after and removed
            if (undone_action or action) not in Changeset.DECISIONS
        )
        if edits not in self._edited:
            self._edited[edits] = _near_removals(edits) - self._base
        return self._edited[edits]

    @cached_property
    def _changesets(self) -> list[tuple[int, str, int, str | None]]:
        if self._ids[0] > self._ids[1]:
            return []
        found = Changeset.objects.filter(id__range=self._ids)
        return list(found.values_list("id", "action", "removed", "undoes__action"))

    @cached_property
    def _moves(self) -> dict[Source, Numbers]:
        """Rows of changeset, instance, and the profile before and after."""
        if self._ids[0] > self._ids[1]:
            return dict.fromkeys(SOURCES, np.zeros((0, 4), np.int64))
        later = Q(changeset__gte=self._ids[0], changeset__lte=self._ids[1])
        return {
            source: bulk.fetch(
                source.log._default_manager.filter(later),
                *("changeset", source.subject, "before", "after"),
            )
            for source in SOURCES
        }


def _near_removals(changesets: tuple[int, ...]) -> Numbers:
    """The ids of the nodes whose evidence may lie in a statement that these changesets removed.

    Evidence lies in a record's own statements, its neighbours', and beyond a blank node.
    """
    if not changesets:
        return np.zeros(0, np.int64)
    removals = Entry.objects.filter(changeset__among=changesets, effect=Entry.Effect.REMOVED)
    subjects, objects = bulk.fetch(removals, "subject", "object").T
    near = distinct(np.concatenate([objects, _neighbours(subjects)]))
    blank = bulk.fetch_among(TermRow.objects.filter(text__startswith="_:"), "id", near, "id")
    return distinct(np.concatenate([subjects, near, _neighbours(blank[:, 0])]))


def _neighbours(ids: Numbers) -> Numbers:
    links = Link.objects.all()
    ends = (("subject", "object"), ("object", "subject"))
    return np.concatenate([bulk.fetch_among(links, here, ids, there)[:, 0] for here, there in ends])

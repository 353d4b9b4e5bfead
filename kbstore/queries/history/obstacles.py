"""Which later changes are in the way of undoing a changeset.

A later change is in the way if it touched the same instance or pair, or if one of the two touched
an instance and the other a pair with that instance at one end. An upgrade touches everything.
A change and its undo cancel out: neither is in the way of anything.
"""

from typing import NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.confirmation import fingerprint
from kbstore.db import bulk
from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, Mention, ValueMove
from kbstore.models.history import NO_PROFILE, TOUCHES_EVERYTHING
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers, distinct, pair_keys
from narrower.errors import Conflict
from narrower.rdf.vocabulary import RDF

_NEVER = np.iinfo(np.int64).max


class Obstacles(NamedTuple):
    """Changesets by their numbers."""

    reverted: Changeset
    """The changeset itself or, if it was undone and redone, the redo that now has its effect."""
    later: list[int]
    """All that must be undone first, newest first: what is in its way, what is in theirs, ..."""
    direct: frozenset[int]

    @property
    def fingerprint(self) -> str:
        """By which to tell that the set is still the one that somebody agreed to."""
        return fingerprint(self.reverted.number, self.later)


def target_of(store: Snapshot, number: int | None) -> Changeset:
    """The changeset that is meant, unless no undo of it can ever be."""
    if number is None:
        target = store.changesets.filter(undoes=None, undone=False).latest("id")
        if target.action == Changeset.Action.CREATE:
            raise Conflict(f"There is nothing left to undo: {store.kb.name} is as it was created.")
        return target
    target = changeset_numbered(store, number)
    if target.action == Changeset.Action.CREATE:
        raise Conflict(f"Changeset 1 is the creation of {store.kb.name}, which cannot be undone.")
    if target.undone:
        raise Conflict(f"Changeset {target.number} is undone already.")
    return target


def obstacles(store: Snapshot, target: Changeset) -> Obstacles:
    reverted = latest_form(target)
    standing = _standing_after(store, reverted)
    if reverted.touches_everything or not len(standing):
        later = standing[::-1].tolist()
        return Obstacles(reverted, later, frozenset(later))

    switching = Changeset.objects.filter(
        TOUCHES_EVERYTHING, id__range=(reverted.id, store.kb.ids[1])
    )
    upgrades = np.intersect1d(bulk.fetch(switching, "id")[:, 0] - store.kb.base, standing)
    # From the first upgrade on, everything is in the way, so no more need be read.
    end = int(upgrades.min(initial=store.kb.head + 1))
    touches = _Touches(store, np.append(reverted.number, standing[standing < end]))
    direct = found = touches.building_on(np.array([reverted.number]))
    while len(more := touches.building_on(np.append(found, reverted.number))) > len(found):
        found = more
    later = np.concatenate([found, standing[standing >= end]])[::-1].tolist()
    return Obstacles(reverted, later, frozenset([*direct.tolist(), *upgrades.tolist()]))


def latest_form(changeset: Changeset) -> Changeset:
    while following := Changeset.objects.filter(undoes=changeset).first():
        changeset = following
    return changeset


def _standing_after(store: Snapshot, target: Changeset) -> Numbers:
    """The numbers of the later changesets that are not cancelled by another later one."""
    undos = Changeset.objects.filter(undoes__gt=target.id, undoes__lte=store.kb.ids[1])
    cancelled: set[int] = set()
    for undo, undone in sorted((bulk.fetch(undos, "id", "undoes") - store.kb.base).tolist()):
        if undone not in cancelled:
            cancelled |= {undo, undone}
    later = np.arange(target.number + 1, store.kb.head + 1)
    return later[~np.isin(later, list(cancelled))]


class _Touches:
    """What some changesets touched, as rows of a changeset's number and a key."""

    def __init__(self, store: Snapshot, numbers: Numbers) -> None:
        base = store.kb.base
        first, last = base + int(numbers[0]), base + int(numbers[-1])
        span = Q(changeset__gte=first, changeset__lte=last)
        edits = Changeset.objects.filter(
            action__in=set(Changeset.Action) - {*Changeset.DECISIONS}, id__range=(first, last)
        )
        moves = _without_concepts(store, span, first, last)
        values = bulk.fetch(ValueMove.objects.filter(span).distinct(), "changeset", "subject")
        terms = [*_statements_about_terms(store, edits), _terms_of_the_data(store, edits)]
        nodes = np.concatenate([moves, values, *terms]) - base
        links = bulk.fetch(LinkMove.objects.filter(span), "changeset", "subject", "object") - base
        nodes, links = (rows[np.isin(rows[:, 0], numbers)] for rows in (nodes, links))
        ends = np.concatenate([links[:, [0, 1]], links[:, [0, 2]]])
        pairs = np.column_stack([links[:, 0], pair_keys(links[:, 1], links[:, 2])])
        # Keys become positions, so that each round is a few array look-ups.
        keys = distinct(np.concatenate([nodes[:, 1], ends[:, 1], pairs[:, 1]]))
        for rows in (nodes, ends, pairs):
            rows[:, 1] = np.searchsorted(keys, rows[:, 1])
        self._size = len(keys)
        self._meetings = ((nodes, (nodes, ends)), (ends, (nodes,)), (pairs, (pairs,)))

    def building_on(self, numbers: Numbers) -> Numbers:
        """The changesets that touched what one of these had touched before them, in order."""
        found = []
        for earlier, others in self._meetings:
            chosen = earlier[np.isin(earlier[:, 0], numbers)]
            first = np.full(self._size, _NEVER)
            np.minimum.at(first, chosen[:, 1], chosen[:, 0])
            found += [rows[rows[:, 0] > first[rows[:, 1]], 0] for rows in others]
        return distinct(np.concatenate(found))


def _without_concepts(store: Snapshot, span: Q, first: int, last: int) -> Numbers:
    """The instances' moves, but for the concepts that decisions only stated as values."""
    base = store.kb.base
    moves = bulk.fetch(InstanceMove.objects.filter(span), "changeset", "term", "after")
    deciding = Changeset.objects.filter(id__range=(first, last), details__has_key="concepts")
    shared = [
        (id_ - base) << 32 | number
        for id_, numbers in deciding.values_list("id", "details__concepts")
        for number in numbers
    ]
    is_shared = np.isin(pair_keys(moves[:, 0] - base, moves[:, 1] - base), shared)
    return moves[~is_shared | (moves[:, 2] == NO_PROFILE), :2]


def _statements_about_terms(store: Snapshot, edits: QuerySet[Changeset]) -> list[Numbers]:
    """The subjects and objects that are no instances, and so have no moves."""
    own = {"changeset": OuterRef("changeset")}
    linked = LinkMove.objects.filter(subject=OuterRef("subject"), object=OuterRef("object"), **own)
    entries = Entry.objects.filter(changeset__in=edits.values("id")).exclude(Exists(linked))
    subjects = entries.exclude(Exists(InstanceMove.objects.filter(term=OuterRef("subject"), **own)))
    objects = entries.exclude(predicate=store.term_id(RDF.type))
    return [
        bulk.fetch(subjects, "changeset", "subject"),
        bulk.fetch(objects, "changeset", "object"),
    ]


def _terms_of_the_data(store: Snapshot, edits: QuerySet[Changeset]) -> Numbers:
    """The terms that came with their first statement or went with their last.

    A term's last statement is its last only because of the changes that removed the others.
    """
    changes = edits.filter(details__has_key="terms_added")
    came, went = (
        [
            (id_, term)
            for id_, terms in changes.values_list("id", f"details__{key}")
            for term in (*terms["classes"], *terms["properties"])
        ]
        for key in ("terms_added", "terms_removed")
    )
    ids = store.terms.ids(term for _, term in (*came, *went))
    rows = [(id_, ids[term]) for id_, term in (*came, *went)]
    if went:
        rows += Mention.objects.filter(
            term__among={ids[term] for _, term in went},
            changeset__in=edits.filter(removed__gt=0).values("id"),
        ).values_list("changeset", "term")
    return np.array(rows, np.int64).reshape(-1, 2)

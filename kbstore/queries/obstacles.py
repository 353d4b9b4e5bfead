"""Which later changes are in the way of undoing a changeset."""

from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from kbstore.models import Changeset, Entry, InstanceMove, LinkMove
from kbstore.storage.reading import Reading


def latest_form(changeset: Changeset) -> Changeset:
    """The changeset itself or, if it was undone and redone, the redo that now has its effect."""
    while following := Changeset.objects.filter(undoes=changeset).first():
        changeset = following
    return changeset


def in_the_way(store: Reading, target: Changeset) -> list[Changeset]:
    """Newest first. A change and its undo cancel out: neither is in the way of anything."""
    later = store.changesets.filter(id__gt=target.id)
    if not target.touches_everything:
        touching = {id_ for rows in _overlaps(store, target) for id_ in rows.distinct()}
        later = later.filter(Q(id__among=touching) | ~Q(revision=F("revision_before")))
    standing: dict[int, Changeset] = {}
    for changeset in later.defer("details", "counts").order_by("id"):
        if standing.pop(changeset.undoes_id or 0, None) is None:
            standing[changeset.id] = changeset
    return list(reversed(standing.values()))


def _overlaps(store: Reading, target: Changeset) -> list[QuerySet[Any, int]]:
    """Later work on the same instance or pair, or on a pair with that instance at one end."""
    since = {"changeset__gt": target.id, "changeset__lte": store.kb.ids[1]}
    instances = InstanceMove.objects.filter(changeset=target)
    pairs = LinkMove.objects.filter(changeset=target)
    same_pair = {"subject": OuterRef("subject"), "object": OuterRef("object")}
    same_triple = Entry.objects.filter(
        changeset=target, predicate=OuterRef("predicate"), **same_pair
    )
    overlaps: list[QuerySet[Any]] = [
        InstanceMove.objects.filter(
            Exists(instances.filter(term=OuterRef("term")))
            | Q(term__in=pairs.values("subject"))
            | Q(term__in=pairs.values("object")),
            **since,
        ),
        LinkMove.objects.filter(
            Exists(pairs.filter(**same_pair))
            | Exists(instances.filter(term=OuterRef("subject")))
            | Exists(instances.filter(term=OuterRef("object"))),
            **since,
        ),
        # Triples about classes and properties touch no instance.
        Entry.objects.filter(Exists(same_triple), **since),
    ]
    return [rows.values_list("changeset", flat=True) for rows in overlaps]

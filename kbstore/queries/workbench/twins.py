"""How many instances that are named alike, and how many of their links, have each profile.

Tens of thousands may be named alike, which is too many to count for every page. So each process
counts the large sets once, and then keeps them in step with the log.
"""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from django.db.models import Count, OuterRef, QuerySet, Subquery

from kbstore.models import Changeset, Instance, InstanceMove, Link, LinkMove
from kbstore.storage.prepared import Prepared
from kbstore.storage.reading import Reading
from kbstore.storage.revisions import Compiled

FEWEST_REMEMBERED = 1_000
_KEPT = 8
_CHANGESETS_TO_CATCH_UP = 5_000


class Twins(NamedTuple):
    head: int
    profiles: Counter[int]
    links: Counter[int]
    """Right for the link profiles that have refinements, and of no use for the others."""


_known: WeakKeyDictionary[Compiled, dict[int, tuple[Twins, ...]]] = WeakKeyDictionary()


def _moves(
    log: type[InstanceMove] | type[LinkMove], node: str, first: int, last: int, likeness: int
) -> QuerySet[Any, Any]:
    its = Instance.objects.filter(term=OuterRef(node)).values("likeness")
    rows = log.objects.filter(changeset__gte=first, changeset__lte=last)
    rows = rows.alias(likeness=Subquery(its)).filter(likeness=likeness)
    return rows.values_list("before", "after").annotate(size=Count("*"))


_instance_moves = Prepared(partial(_moves, InstanceMove, "term"))
_link_moves = Prepared(partial(_moves, LinkMove, "subject"))
_likeness = Prepared(lambda id_: Instance.objects.filter(term=id_).values_list("likeness"))
_other_change = Prepared(
    lambda first, last: (
        Changeset.objects.filter(id__range=(first, last))
        .exclude(action__in=Changeset.DECISIONS)
        .values_list("id")[:1]
    )
)


def twins_of(store: Reading, instance: int) -> Twins:
    """It is one of them itself."""
    [(likeness,)] = _likeness(instance)
    if not likeness:
        return _counted(store, Instance.objects.filter(term=instance))
    known = _known.setdefault(store.compiled, {})
    # A reader that began before the last count cannot see the log up to it, so takes an older one.
    counts = known.get(likeness, ())
    earlier = next((twins for twins in counts if twins.head <= store.kb.head), None)
    # The partial index serves only a query that repeats its condition.
    twins = (earlier and _caught_up(store, earlier, likeness)) or _counted(
        store, store.instances.filter(likeness=likeness, likeness__gt=0)
    )
    if twins.profiles.total() >= FEWEST_REMEMBERED and (not counts or counts[0].head < twins.head):
        known[likeness] = (twins, *counts)[:_KEPT]
    return twins


def _counted(store: Reading, instances: QuerySet[Instance]) -> Twins:
    refining = store.link_profiles.refining().values("id")
    links = Link.objects.filter(subject__in=instances.values("term"), profile__in=refining)
    profiles, link_profiles = (
        Counter(dict(rows.values_list("profile").annotate(size=Count("*"))))
        for rows in (instances, links)
    )
    return Twins(store.kb.head, profiles, link_profiles)


def _caught_up(store: Reading, twins: Twins, likeness: int) -> Twins | None:
    """None if counting afresh is better, or needed: only decisions leave all names alone."""
    head, base = store.kb.head, store.kb.base
    between = (base + twins.head + 1, base + head)
    if head - twins.head > _CHANGESETS_TO_CATCH_UP:
        return None
    if head == twins.head:
        return twins
    if _other_change(*between):
        return None

    def moved(sizes: Counter[int], moves: Prepared) -> Counter[int]:
        sizes = sizes.copy()
        for before, after, size in moves(*between, likeness):
            sizes[before] -= size
            sizes[after] += size
        return +sizes

    return Twins(head, moved(twins.profiles, _instance_moves), moved(twins.links, _link_moves))

"""How many instances that are named alike, and how many of their links, have each profile.

Tens of thousands may be named alike, which is too many to count for every page. So each process
counts the large sets once, and then keeps them in step with the log.
"""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from django.db.models import BigIntegerField, Count, F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from kbstore.db.prepared import Prepared
from kbstore.models import Changeset, Instance, InstanceMove, Link, LinkMove
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot

FEWEST_REMEMBERED = 1_000
_KEPT = 8
_CHANGESETS_TO_CATCH_UP = 5_000


class LikenessCounts(NamedTuple):
    head: int
    profiles: Counter[int]
    links: Counter[tuple[int, int]]
    """By link profile and the other end's name key. Right only for profiles with refinements."""


_known: WeakKeyDictionary[CompiledRevision, dict[int, tuple[LikenessCounts, ...]]] = (
    WeakKeyDictionary()
)


def _moves(
    log: type[InstanceMove] | type[LinkMove], node: str, first: int, last: int, likeness: int
) -> QuerySet[Any, Any]:
    its = Instance.objects.filter(term=OuterRef(node)).values("likeness")
    rows = log.objects.filter(changeset__gte=first, changeset__lte=last)
    rows = rows.alias(likeness=Subquery(its)).filter(likeness=likeness)
    if log is InstanceMove:
        return rows.values_list("before", "after").annotate(size=Count("*"))
    keyed = rows.annotate(key=_name_key_of("object"))
    return keyed.values_list("before", "after", "key").annotate(size=Count("*"))


def _name_key_of(node: str) -> Coalesce:
    """What instances that are named alike share: their likeness, or else the negative of the id."""
    its = Instance.objects.filter(term=OuterRef(node), likeness__gt=0).values("likeness")
    return Coalesce(Subquery(its), -F(node), output_field=BigIntegerField())


def name_keys(instances: Iterable[int]) -> dict[int, int]:
    rows = Instance.objects.filter(term__among=instances)
    return dict(rows.values_list("term", _name_key_of("term")))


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


def likeness_counts_of(store: Snapshot, instance: int) -> LikenessCounts:
    """The counts for all that are named like the instance of this id, itself included."""
    [(likeness,)] = _likeness(instance)
    if not likeness:
        return _counted(store, Instance.objects.filter(term=instance))
    known = _known.setdefault(store.compiled, {})
    # A reader that began before the last count cannot see the log up to it, so takes an older one.
    kept = known.get(likeness, ())
    earlier = next((each for each in kept if each.head <= store.kb.head), None)
    # The partial index serves only a query that repeats its condition.
    counts = (earlier and _caught_up(store, earlier, likeness)) or _counted(
        store, store.instances.filter(likeness=likeness, likeness__gt=0)
    )
    if counts.profiles.total() >= FEWEST_REMEMBERED and (not kept or kept[0].head < counts.head):
        known[likeness] = (counts, *kept)[:_KEPT]
    return counts


def _counted(store: Snapshot, instances: QuerySet[Instance]) -> LikenessCounts:
    refining = store.link_profiles.refining().values("id")
    links = Link.objects.filter(subject__in=instances.values("term"), profile__in=refining)
    profiles = instances.values_list("profile").annotate(size=Count("*"))
    keyed = links.annotate(key=_name_key_of("object")).values_list("profile", "key")
    sizes = {(profile, key): size for profile, key, size in keyed.annotate(size=Count("*"))}
    return LikenessCounts(store.kb.head, Counter(dict(profiles)), Counter(sizes))


def _caught_up(store: Snapshot, counts: LikenessCounts, likeness: int) -> LikenessCounts | None:
    """Brings the counts up to date from the log, or returns None if they must be made afresh.

    They must after very many changesets, and after any but a decision, since it may change names.
    """
    head, base = store.kb.head, store.kb.base
    between = (base + counts.head + 1, base + head)
    if head - counts.head > _CHANGESETS_TO_CATCH_UP:
        return None
    if head == counts.head:
        return counts
    if _other_change(*between):
        return None

    def moved(sizes: Counter[Any], moves: Prepared) -> Counter[Any]:
        sizes = sizes.copy()
        for before, after, *key, size in moves(*between, likeness):
            for profile, change in ((before, -size), (after, size)):
                group = (profile, *key) if key else profile
                sizes[group] += change
                if not sizes[group]:
                    del sizes[group]
        return sizes

    return LikenessCounts(
        head, moved(counts.profiles, _instance_moves), moved(counts.links, _link_moves)
    )

"""Finding instances, by label and by class."""

from collections.abc import Collection
from typing import NamedTuple

from kbstore.db.lookups import Among, unindexed
from kbstore.models import Instance
from kbstore.queries.names import Name, Namer
from kbstore.queries.word_search import has_words, resources_named
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.possibilities.profiles import Sort
from narrower.possibilities.tally import by_term
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask

_AT_ONCE = 2_000
_FEW = 20_000
"""Up to so many candidates are looked up. Of more, a scan in order soon meets a page's worth."""


class InstancesFound(NamedTuple):
    name: Name
    classes: list[Name]
    """Its most specific ones."""
    has_clash: bool


class Results(NamedTuple):
    rows: list[InstancesFound]
    has_more: bool
    total: int | None
    """None for a search by words, which stops when the page is full."""


def search(store: Snapshot, text: str, class_: Term | None, start: int, limit: int) -> Results:
    schema = store.schema
    bit = schema.classes.bit(class_ or "")
    sizes = {
        id_: size
        for id_, size in store.profiles.live().items()
        if (basis := store.profiles[id_].basis).sort is Sort.RESOURCE
        and (not class_ or basis.certain(schema) & bit)
    }
    if has_words(text):
        rows = _first_among(resources_named(store, text), sizes, start + limit + 1)[start:]
    else:
        instances = Instance.objects.filter(profile__among=sizes)
        if sum(sizes.values()) > _FEW:
            # The index of profiles would need a sort.
            instances = store.instances.filter(Among(unindexed("profile"), sizes))
        rows = list(instances.order_by("term").values_list("term", "profile")[start:][: limit + 1])

    namer = Namer(store)
    names = namer.by_id(id_ for id_, _ in rows[:limit])
    bases = {profile: store.profiles[profile].basis for _, profile in rows}
    certain = {profile: basis.certain(schema) for profile, basis in bases.items()}
    lowest = {p: schema.classes.members(basis.most_specific(schema)) for p, basis in bases.items()}
    namer.load(term for terms in lowest.values() for term in terms)
    found = [
        InstancesFound(names[id_], [*map(namer.name, lowest[p])], bool(schema.clashes(certain[p])))
        for id_, p in rows[:limit]
    ]
    return Results(found, len(rows) > limit, None if has_words(text) else sum(sizes.values()))


def class_sizes(store: Snapshot) -> list[tuple[Name, int]]:
    """The classes that have instances, with how many, by label."""
    schema = store.schema
    weights: dict[Mask, int] = {}
    for profile, size in store.profiles.sizes().items():
        if profile.basis.sort is Sort.RESOURCE:
            certain = profile.basis.certain(schema)
            weights[certain] = weights.get(certain, 0) + size
    sizes = by_term(weights, schema.classes)
    name = Namer(store).load(sizes).name
    return sorted(((name(t), n) for t, n in sizes.items()), key=lambda row: row[0].label.casefold())


def _first_among(ids: Numbers, profiles: Collection[int], most: int) -> list[tuple[int, int]]:
    """The first of these nodes that are instances with one of the profiles."""
    rows: list[tuple[int, int]] = []
    for start in range(0, len(ids), _AT_ONCE):
        some = Instance.objects.filter(term__among=ids[start : start + _AT_ONCE])
        rows += sorted(row for row in some.values_list("term", "profile") if row[1] in profiles)
        if len(rows) >= most:
            break
    return rows[:most]

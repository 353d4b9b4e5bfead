"""Finding instances, by label and by class."""

from typing import NamedTuple

from django.db.models import BigIntegerField, ExpressionWrapper, F, Q

from kbstore.models import Instance, Link, TermRow
from kbstore.queries.names import Name, Namer
from kbstore.queries.word_search import named_with
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.profiles import Sort
from narrower.possibilities.tally import by_term
from narrower.rdf.terms import Term, is_literal, literal
from narrower.schema.masks import Mask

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
    candidates = _candidates(store, text)
    instances = store.instances if candidates is None else Instance.objects.filter(candidates)
    if candidates is None and sum(sizes.values()) <= _FEW:
        instances = Instance.objects.filter(profile__among=sizes)
    else:
        # The sum keeps the planner off the index of profiles, which would need a sort.
        unindexed = ExpressionWrapper(F("profile") + 0, BigIntegerField())
        instances = instances.alias(unindexed=unindexed).filter(unindexed__among=sizes)
    instances = instances.filter(named_with(store, text, "term", "term__text")).order_by("term")
    rows = list(instances.values_list("term", "profile")[start : start + limit + 1])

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
    return Results(found, len(rows) > limit, None if text.strip() else sum(sizes.values()))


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


def _candidates(store: Snapshot, text: str) -> Q | None:
    """Those whose IRI or any value has the longest word, unless that is very many."""
    word = max(text.replace("\0", " ").split(), key=len, default="")
    if not word:
        return None
    terms = TermRow.objects.filter(id__range=store.kb.ids, text__mentions=literal(word)[1:-1])
    rows = list(terms.values_list("id", "text")[: _FEW + 1])
    values = [id_ for id_, term in rows if is_literal(term)]
    if len(rows) > _FEW:
        return None
    subjects = Link.objects.filter(object__among=values).values_list("subject", flat=True)
    ids = list(subjects[: _FEW + 1])
    return None if len(ids) > _FEW else Q(term__among={*ids, *(id_ for id_, _ in rows)})

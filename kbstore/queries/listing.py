"""Listing and counting possibilities, a page of instances at a time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, partial

from django.db.models import Count, QuerySet

from kbstore.db import bulk
from kbstore.db.prepared import Prepared
from kbstore.models import Instance, Link, Value
from kbstore.queries import propagated
from kbstore.queries.workbench.evidence import StoredEvidence, ranker_of
from kbstore.storage.derived.covered_counts import concept_profiles, holder_pages
from kbstore.storage.snapshot import Snapshot, profiles_of
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension
from narrower.possibilities.kinds import Kind, Kinds, of_kind
from narrower.possibilities.listing import (
    Choice,
    Lister,
    Possibility,
    Record,
    covered_length,
    listing_length,
    values_length,
)
from narrower.possibilities.listing_filter import UNFILTERED, ListingFilter
from narrower.possibilities.profiles import LinkProfile, Pair, Profile, Sort
from narrower.possibilities.reach import Reach
from narrower.possibilities.value_transition import PartRows
from narrower.ranking import Suggestion
from narrower.ranking.listing import Listing, Order
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask

_PAGE = 2_000

_links_with_objects = Prepared(
    lambda subjects: Link.objects.filter(subject__among=subjects).values_list(
        "subject", "object", "profile", "object__profile"
    )
)


def instance_id(store: Snapshot, instance: Term) -> int:
    id_ = store.terms.id(instance)
    if id_ is None or not Instance.objects.filter(term=id_).exists():
        raise BadInput(f"{instance} is not an instance in {store.kb.name}.")
    return id_


def records(store: Snapshot, ids: Sequence[int], *, refining: bool = False) -> list[Record]:
    """The records of these instances, in this order.

    With `refining`, they have only those of their links that have refinements.
    """
    profile_ids = dict(profiles_of(ids))
    rows = _links_with_objects(ids)
    link_profiles = store.link_profiles.get(row[2] for row in rows)
    if refining:
        rows = [row for row in rows if link_profiles[row[2]].refinements(store.schema)]
    profiles = store.profiles.get([*profile_ids.values(), *(row[3] for row in rows)])
    linked = {
        (s, o): Pair(profiles[profile_ids[s]], profiles[other], link_profiles[link])
        for s, o, link, other in rows
    }
    linked = propagated.as_listed(store, profile_ids, linked, refining=refining)
    texts = store.terms.texts([*profile_ids, *(object_ for _, object_ in linked)])
    pairs: dict[int, dict[Term, Pair]] = defaultdict(dict)
    for subject, object_ in sorted(linked):
        pairs[subject][texts[object_]] = linked[subject, object_]
    values = defaultdict(list)
    for subject, _, part in store.parts(profile_ids):
        if part.predicate not in store.value_settings.ignored:
            values[subject].append(part)
    held = store.held(profile_ids) if store.may_overlap else {}
    return [
        Record(texts[i], profiles[profile_ids[i]], pairs[i], values[i], held.get(i, {}))
        for i in ids
        if i in profile_ids
    ]


def choices(
    store: Snapshot, kind: Kinds, instance: Term | None = None, only: ListingFilter = UNFILTERED
) -> Iterator[Choice]:
    """One list for each instance or pair, in order of subject."""
    refining = kind == Kind.REFINEMENT or only.reach is not None
    pages = [[instance_id(store, instance)]] if instance else subject_pages(store, kind, 0, only)
    found = (record for ids in pages for record in records(store, ids, refining=refining))
    return Lister(store.schema, kind, only).choices(found, Objects(store, only).taking)


class Objects:
    """The instances that a listing may have as the objects of pairs that are no links."""

    def __init__(self, store: Snapshot, only: ListingFilter, at_once: int = _PAGE * 10) -> None:
        self._store, self._only, self._at_once = store, only, at_once
        self._profiles_taking = cache(self._find_profiles_taking)

    @cached_property
    def _named(self) -> dict[int, int]:
        """The profile id of the filter's object, by its own id, if it is an instance."""
        return dict(profiles_of(self._store.terms.ids([self._only.object or ""]).values()))

    def sizes(self) -> Counter[Profile]:
        profiles = self._store.profiles
        if self._only.object:
            return Counter(profiles[id_] for id_ in self._named.values())
        return profiles.sizes()

    def taking(self, properties: Mask, after: int = 0) -> Iterator[tuple[Term, Profile]]:
        """Yield the instances that may be the object of one of these, beyond the id `after`."""
        store = self._store
        if object_ := self._only.object:
            named = self._named.items()
            yield from ((object_, store.profiles[p]) for id_, p in named if id_ > after)
            return
        profiles = self._profiles_taking(properties)
        fitting = Instance.objects.filter(profile__among=profiles).order_by("term")
        columns = fitting.values_list("term", "profile")
        while profiles and (rows := list(columns.filter(term__gt=after)[: self._at_once])):
            texts = store.terms.texts(id_ for id_, _ in rows)
            yield from ((texts[id_], store.profiles[profile]) for id_, profile in rows)
            after = rows[-1][0]

    def _find_profiles_taking(self, properties: Mask) -> list[int]:
        return self._store.profiles.where(lambda p: p.as_object & properties) if properties else []


def ranked(
    store: Snapshot, lists: Iterable[Sequence[Possibility]], top: int | None = None
) -> Iterator[list[Suggestion]]:
    return ranker_of(store.compiled).rank(lists, StoredEvidence(store), top)


def listing(
    store: Snapshot,
    kind: Kinds,
    instance: Term | None = None,
    top: int | None = None,
    order: Order | None = None,
    only: ListingFilter = UNFILTERED,
    *,
    with_reach: bool = False,
    with_conditions: bool = False,
) -> Listing:
    found = choices(store, kind, instance, only)
    return Listing(found, partial(ranked, store), top, order, with_reach, with_conditions)


def count(
    store: Snapshot,
    kind: Kinds,
    instance: Term | None = None,
    top: int | None = None,
    only: ListingFilter = UNFILTERED,
) -> int:
    """The listing's length, found without making it."""
    if instance is None and top is None and not any(only):
        if kind == Kind.CONDITIONAL:
            return int(store.kb.counts.get("conditional", 0))
        totals: dict[str, int] = store.kb.counts["possible"]
        return sum(totals.values()) if kind == "all" else totals[kind]
    if instance is None:
        subjects, links = store.profiles.sizes(), _link_groups(store, only.object)
        rows = bulk.fetch(_filtered_values(store, only), "subject", "profile")
        parts = PartRows(rows[:, 0] - store.kb.base, store.value_profiles.groups(rows[:, 1]))
    else:
        [record] = records(store, [instance_id(store, instance)])
        subjects, parts = Counter([record.profile]), PartRows.of([(0, p) for p in record.values])
        links = Counter(pair for other, pair in record.links.items() if only.has_object(other))
    schema, objects = store.schema, Objects(store, only).sizes()
    length = listing_length(schema, subjects, objects, links, kind, top, only)
    if store.may_overlap and (not only.object or schema.is_concept(only.object)):
        holders = (each for ids in holder_pages(store) for each in records(store, ids))
        concepts = objects if only.object else concept_profiles(store)
        length -= covered_length(
            schema, [record] if instance else holders, concepts, kind, top, only
        )
    return length + values_length(schema, parts, kind, top, only)


def _link_groups(store: Snapshot, object_: Term | None) -> Counter[Pair]:
    """Count, by pair of profiles, the links that depart from their ends' default.

    `object_` limits them to the links to one instance.
    """
    departing = store.link_profiles.where(lambda link: link.added | link.removed | link.conditional)
    groups = _links_to(store, object_).filter(profile__among=departing)
    links = propagated.regrouped(store, object_)
    columns = "subject__profile", "object__profile", "profile"
    for s, o, link, size in groups.values_list(*columns).annotate(Count("subject")):
        links[Pair(store.profiles[s], store.profiles[o], store.link_profiles[link])] += size
    return links


def _links_to(store: Snapshot, object_: Term | None) -> QuerySet[Link]:
    links = Link.objects.all()
    return links.filter(object=store.terms.id(object_) or 0) if object_ else links


def _filtered_values(store: Snapshot, only: ListingFilter) -> QuerySet[Value]:
    table = store.value_profiles
    parts = table.under(only.predicate) if only.predicate else table.refining()
    if only.reach:
        parts = parts.filter(narrower=only.reach is Reach.NARROWER)
    if only.object:
        parts = parts.filter(id__among=table.offering(store.schema.concepts.bit(only.object)))
    return Value.objects.filter(profile__in=parts.values("id"))


def refining_values(store: Snapshot) -> QuerySet[Value]:
    """The parts that have refinements, under the properties that are not turned off."""
    return Value.objects.filter(profile__in=store.value_profiles.refining().values("id"))


def subject_pages(
    store: Snapshot, kind: Kinds, first: int = 0, only: ListingFilter = UNFILTERED
) -> Iterator[list[int]]:
    schema = store.schema

    def kept(dimension: Dimension, certain: Mask, possible: Mask) -> Mask:
        terms = only.terms(dimension, schema, certain, possible)
        return of_kind(kind, terms, certain, dimension.vocabulary(schema))

    def has_any(profile: Profile) -> bool:
        return profile.basis.sort is Sort.RESOURCE and bool(
            kept(CLASSES, profile.basis.certain(schema), profile.classes)
            or kept(PROPERTIES, 0, profile.as_subject)
        )

    def of_link(link: LinkProfile) -> Mask:
        if kind == Kind.CONDITIONAL:
            return only.conditional(schema, link)
        return kept(PROPERTIES, schema.properties.above(link.stated), link.added)

    instances = Instance.objects.filter(profile__among=store.profiles.where(has_any))
    links = _links_to(store, only.object).filter(profile__among=store.link_profiles.where(of_link))
    ids = {*instances.filter(term__gte=first).values_list("term", flat=True)}
    ids.update(links.filter(subject__gte=first).values_list("subject", flat=True))
    if store.classifying and kind in (Kind.REFINEMENT, "all"):
        values = _filtered_values(store, only).filter(subject__gte=first)
        ids.update(values.values_list("subject", flat=True))
    ordered = sorted(ids)
    return (ordered[start : start + _PAGE] for start in range(0, len(ordered), _PAGE))

"""Listing and counting possibilities, a page of instances at a time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial

from django.db.models import Count, QuerySet

from kbstore.db import bulk
from kbstore.db.prepared import Prepared
from kbstore.models import Instance, Link, Value
from kbstore.queries import propagated
from kbstore.queries.workbench.evidence import StoredEvidence, ranker_of
from kbstore.storage.derived.covered_counts import concept_profiles, holder_pages
from kbstore.storage.snapshot import Snapshot, profiles_of
from narrower.errors import BadInput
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
from narrower.possibilities.profiles import Pair, Profile, Sort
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
    """These instances in this order; with `refining`, only their links that have refinements."""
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


def choices(store: Snapshot, kind: Kinds, instance: Term | None = None) -> Iterator[Choice]:
    """One list for each instance or pair, in order of subject."""
    refining = kind == Kind.REFINEMENT
    pages = [[instance_id(store, instance)]] if instance else subject_pages(store, kind)

    @cache
    def profiles_taking(properties: Mask) -> list[int]:
        return store.profiles.where(lambda profile: profile.as_object & properties)

    def objects(properties: Mask) -> Iterator[tuple[Term, Profile]]:
        return instances_with(store, profiles_taking(properties))

    found = (record for ids in pages for record in records(store, ids, refining=refining))
    return Lister(store.schema, kind).choices(found, objects)


def instances_with(
    store: Snapshot, profiles: Sequence[int], after: int = 0, at_once: int = _PAGE * 10
) -> Iterator[tuple[Term, Profile]]:
    """The instances that have one of these profiles, in order, beyond the id `after`."""
    fitting = Instance.objects.filter(profile__among=profiles).order_by("term")
    while profiles and (
        rows := list(fitting.filter(term__gt=after).values_list("term", "profile")[:at_once])
    ):
        texts = store.terms.texts(id_ for id_, _ in rows)
        yield from ((texts[id_], store.profiles[profile]) for id_, profile in rows)
        after = rows[-1][0]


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
) -> Listing:
    return Listing(choices(store, kind, instance), partial(ranked, store), top, order)


def count(
    store: Snapshot, kind: Kinds, instance: Term | None = None, top: int | None = None
) -> int:
    """The listing's length, found without making it."""
    if instance is None and top is None:
        totals: dict[str, int] = store.kb.counts["possible"]
        return sum(totals.values()) if kind == "all" else totals[kind]
    everyone = store.profiles.sizes()
    if instance is not None:
        [record] = records(store, [instance_id(store, instance)])
        subjects, links = Counter([record.profile]), Counter(record.links.values())
        values = values_length(
            store.schema, PartRows.of([(0, p) for p in record.values]), kind, top
        )
        values -= _covered(store, [record], kind, top)
        return values + listing_length(store.schema, subjects, everyone, links, kind, top)
    departing = store.link_profiles.where(lambda link: link.added | link.removed)
    groups = Link.objects.filter(profile__among=departing).values_list(
        "subject__profile", "object__profile", "profile"
    )
    links = propagated.regrouped(store)
    for s, o, link, size in groups.annotate(Count("subject")):
        links[Pair(store.profiles[s], store.profiles[o], store.link_profiles[link])] += size
    rows = bulk.fetch(refining_values(store), "subject", "profile")
    parts = PartRows(rows[:, 0] - store.kb.base, store.value_profiles.groups(rows[:, 1]))
    values = values_length(store.schema, parts, kind, top)
    if store.may_overlap:
        holders = (record for ids in holder_pages(store) for record in records(store, ids))
        values -= _covered(store, holders, kind, top)
    return values + listing_length(store.schema, everyone, everyone, links, kind, top)


def _covered(store: Snapshot, holders: Iterable[Record], kind: Kinds, top: int | None) -> int:
    if not store.may_overlap:
        return 0
    return covered_length(store.schema, holders, concept_profiles(store), kind, top)


def refining_values(store: Snapshot) -> QuerySet[Value]:
    """The parts that have refinements, under the properties that are not turned off."""
    return Value.objects.filter(profile__in=store.value_profiles.refining().values("id"))


def subject_pages(store: Snapshot, kind: Kinds, first: int = 0) -> Iterator[list[int]]:
    schema = store.schema

    def has_any(profile: Profile) -> bool:
        return profile.basis.sort is Sort.RESOURCE and bool(
            of_kind(kind, profile.classes, profile.basis.certain(schema), schema.classes)
            or of_kind(kind, profile.as_subject, 0, schema.properties)
        )

    instances = Instance.objects.filter(profile__among=store.profiles.where(has_any))
    links = Link.objects.filter(
        profile__among=store.link_profiles.where(
            lambda link: of_kind(
                kind, link.added, schema.properties.above(link.stated), schema.properties
            )
        )
    )
    ids = {*instances.filter(term__gte=first).values_list("term", flat=True)}
    ids.update(links.filter(subject__gte=first).values_list("subject", flat=True))
    if store.classifying and kind in (Kind.REFINEMENT, "all"):
        values = refining_values(store).filter(subject__gte=first)
        ids.update(values.values_list("subject", flat=True))
    ordered = sorted(ids)
    return (ordered[start : start + _PAGE] for start in range(0, len(ordered), _PAGE))

"""The instances, or the links, for which a term is possible or of which a question is asked."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.db import bulk
from kbstore.models import Instance, Link, Value
from kbstore.queries import propagated
from kbstore.storage.profiles import ProfileTable
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.kinds import Kind, of_kind
from narrower.possibilities.overlap import covered
from narrower.possibilities.reach import Reach, most_specific, of_reach, refinements_below
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.schema.schema import Vocabulary

_INSTANCES_TO_A_PROFILE = 4


def has_refinement(store: Snapshot, class_: Term | None = None) -> Q:
    """The condition that this class is a refinement for an instance, or that any is.

    Where most have a profile of their own, looking at each one's lets a page stop when it is full.
    SQLite would first list all the profiles.
    """
    profiles, counts = store.profiles.refining(class_), store.kb.counts
    if counts["profiles"] * _INSTANCES_TO_A_PROFILE > counts["instances"]:
        return Q(Exists(profiles.filter(id=OuterRef("profile"))))
    return Q(profile__in=profiles.values("id"))


def with_class_refinement(
    store: Snapshot, term: Term, stated: Term, reach: Reach | None
) -> QuerySet[Instance]:
    """The instances for which this class is a refinement or, if `term` is empty, any is.

    `stated` and `reach` are those of a `Selection`.
    """
    if not stated and not reach:
        return Instance.objects.filter(has_refinement(store, term or None))
    schema = store.schema
    asked = [
        id_
        for id_, p in _refining(store.profiles, term).items()
        if _is_asked(schema.classes, p.basis.certain(schema), p.classes, term, stated, reach)
    ]
    return Instance.objects.filter(profile__among=asked)


def with_property_refinement(
    store: Snapshot, term: Term, stated: Term, reach: Reach | None
) -> QuerySet[Any]:
    """The links for which this property is a refinement or, if `term` is empty, any is."""
    properties = store.schema.properties
    if stated or reach:
        asked = [
            id_
            for id_, p in _refining(store.link_profiles, term).items()
            if _is_asked(properties, properties.above(p.stated), p.added, term, stated, reach)
        ]
        links = Link.objects.filter(profile__among=asked)
    else:
        profiles = store.link_profiles.refining(term or None)
        links = Link.objects.filter(profile__in=profiles.values("id"))
    if term:
        links = _without_covered(store, links, term)
        return propagated.unsettled(store, links, properties.bit(term))
    return propagated.unsettled(store, links)


def with_value_refinement(
    store: Snapshot, predicate: Term, term: Term, stated: Term, reach: Reach | None
) -> QuerySet[Instance]:
    """The instances for which this value of a property is a refinement, or any is."""
    schema, table = store.schema, store.value_profiles
    concepts, parts = schema.concepts, table.under(predicate)
    if stated:
        alike = concepts.members(concepts.equivalents[concepts.number[stated]])
        numbers = [store.compiled.numbers[concept] for concept in alike]
        parts = parts.filter(concept__among=numbers, narrower=1)
    if reach:
        parts = parts.filter(narrower=int(reach is Reach.NARROWER))
    bit = concepts.bit(term) & concepts.live if term else concepts.live
    if term:
        parts = parts.filter(id__among=table.offering(bit, [predicate]))
    if reach is Reach.SIBLING:
        # What a broader concept's part shares may be of reach `narrower` through another parent.
        sharing = table.load(parts.exclude(shared=""))
        parts = parts.exclude(id__among=[n for n in sharing if not table[n].counted(schema) & bit])
    values = Value.objects.filter(profile__in=parts.values("id"))
    return Instance.objects.filter(term__in=values.values("subject"))


def with_possible_class(store: Snapshot, bit: Mask, kind: Kind) -> QuerySet[Instance]:
    schema = store.schema
    profiles = store.profiles.where(
        lambda p: of_kind(kind, p.classes & bit, p.basis.certain(schema), schema.classes)
    )
    return Instance.objects.filter(profile__among=profiles)


def possible_subjects(store: Snapshot, bit: Mask, other: int) -> QuerySet[Any]:
    """The instances that may have an unrelated property, with the numbered instance or any.

    `other` is 0 for any.
    """
    rows = Instance.objects.filter(_subject_fits(store, bit, other and store.kb.base + other))
    if other and store.may_overlap and store.schema.is_concept(store.compiled.terms.get(other, "")):
        properties, ids = store.schema.properties, bulk.fetch(rows, "term")[:, 0].tolist()
        holders = [id_ for id_, held in store.held(ids).items() if properties.mask(held) & bit]
        rows = rows.exclude(term__among=holders)
    return propagated.not_given(store, rows, bit, store.kb.base + other) if other else rows


def _without_covered(store: Snapshot, links: QuerySet[Any], property_: Term) -> QuerySet[Any]:
    """These links, without those for which the refinement is a value and is asked as that."""
    if not store.may_overlap or not store.tally().covered_refinements[property_]:
        return links
    schema, terms, base = store.schema, store.compiled.terms, store.kb.base
    rows = bulk.fetch(links, "subject", "object", "profile").tolist()
    held, bit = store.held({row[0] for row in rows}), schema.properties.bit(property_)
    pairs = [
        (s, o)
        for s, o, link in rows
        if schema.is_concept(concept := terms.get(o - base, ""))
        and covered(schema, held.get(s, {}), concept, store.link_profiles[link]) & bit
    ]
    return links.exclude(propagated.is_among(store, pairs))


def _refining(table: ProfileTable[Any], term: Term) -> dict[int, Any]:
    return table.get(table.load(table.refining(term or None)))


def _is_asked(
    vocabulary: Vocabulary,
    certain: Mask,
    possible: Mask,
    term: Term,
    stated: Term,
    reach: Reach | None,
) -> bool:
    if term:
        possible &= vocabulary.bit(term)
    if stated:
        known = vocabulary.bit(stated) & most_specific(vocabulary, certain)
        possible = known and refinements_below(known, vocabulary, possible)
    return bool(of_reach(reach, vocabulary, certain, possible) if reach else possible)


def _subject_fits(store: Snapshot, bit: Mask, other: int) -> Q:
    by_default = Q(profile__among=store.profiles.where(lambda profile: profile.as_subject & bit))
    adding = Link.objects.filter(profile__among=store.link_profiles.where(lambda v: v.added & bit))
    if not other:
        return by_default | Q(term__in=adding.values("subject"))
    added = Q(term__in=adding.filter(object=other).values("subject"))
    profile = Instance.objects.filter(term=other).values_list("profile", flat=True).first()
    if profile is None or not store.profiles[profile].as_object & bit:
        return added
    removing = store.link_profiles.where(lambda link: link.removed & bit)
    removed = Link.objects.filter(profile__among=removing, object=other).values("subject")
    return by_default & ~Q(term__in=removed) | added

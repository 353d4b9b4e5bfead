"""Choosing among the instances, or the pairs, for which one term is possible."""

import re
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import BigIntegerField, Exists, F, OuterRef, Q, QuerySet, Value

from kbstore.models import Instance, Link, Statement, TermRow
from kbstore.queries import propagated
from kbstore.queries.workbench.review import all_flags
from kbstore.storage.snapshot import Snapshot
from narrower.errors import Conflict
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.kinds import Kind, of_kind
from narrower.rdf.terms import Term, literal
from narrower.schema.masks import Mask

_INSTANCES_TO_A_PROFILE = 4

Row = tuple[int, int]
"""The term numbers of a subject and of the other end, which is 0 where there is none."""


@dataclass(frozen=True)
class Selection:
    """A question, narrowed by filters that must all hold. Numbers are term numbers."""

    term: Term
    dimension: Dimension
    kind: Kind = Kind.REFINEMENT
    classes: tuple[int, ...] = ()
    values: tuple[tuple[int, int], ...] = ()
    """Predicate and object of statements about the subject."""
    incoming: tuple[tuple[int, int], ...] = ()
    """Predicate and subject of statements that point to it."""
    text: str = ""
    alike: tuple[int, ...] = ()
    """Instances, one of which it must be named like."""
    among: int = 0
    """Another class that must be a refinement of it too."""
    other: int = 0
    """The other end of a property."""
    other_alike: int = 0
    """An instance that a link's other end must be named like."""
    other_text: str = ""
    only: tuple[Row, ...] | None = None
    without: tuple[Row, ...] = ()

    @property
    def of_links(self) -> bool:
        return self.dimension.of_pairs and self.kind is Kind.REFINEMENT

    @property
    def whole(self) -> "Selection":
        """Its question without the filters. An unrelated property's other end is no filter."""
        return Selection(
            self.term, self.dimension, self.kind, other=self.other * (not self.of_links)
        )

    @property
    def unit(self) -> str:
        """What its rows are called."""
        return "pair" if self.dimension.of_pairs and not self.lacks_other_end else "instance"

    @property
    def lacks_other_end(self) -> bool:
        """An unrelated property fits too many pairs to list, so its rows are subjects alone."""
        return self.dimension.of_pairs and not self.of_links and not self.other


def term_bit(store: Snapshot, selection: Selection) -> Mask:
    vocabulary = selection.dimension.vocabulary(store.schema)
    if bit := vocabulary.bit(selection.term) & vocabulary.candidates:
        return bit
    what = selection.dimension.noun
    raise Conflict(f"{selection.term} is not a {what} of the current ontology that can be decided.")


def matching(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    """Rows with the ids `s` and `o`. Without another end, `o` is the knowledge base's base."""
    bit = term_bit(store, selection)
    rows: QuerySet[Any]
    if selection.of_links:
        profiles = store.link_profiles.refining(selection.term).values("id")
        rows = propagated.unsettled(store, Link.objects.filter(profile__in=profiles), bit)
    else:
        of_pairs = selection.dimension.of_pairs
        standing = (_subject_fits if of_pairs else _class_possible)(store, selection, bit)
        rows = Instance.objects.filter(standing)
        if selection.other and of_pairs:
            rows = propagated.not_given(store, rows, bit, store.kb.base + selection.other)
    if selection.among:
        rows = rows.filter(has_refinement(store, store.compiled.terms.get(selection.among, "")))
    return filtered(store, selection, rows)


def filtered(store: Snapshot, selection: Selection, rows: QuerySet[Any]) -> QuerySet[Any]:
    """The links or instances that pass the filters, whether or not the term is possible."""
    base = store.kb.base
    if selection.of_links:
        if selection.other:
            rows = rows.filter(object=base + selection.other)
        rows = rows.annotate(s=F("subject"), o=F("object")).filter(
            end_named_with(store, selection.text, rows, "subject"),
            end_named_with(store, selection.other_text, rows, "object"),
        )
        if selection.other_alike:
            rows = rows.filter(_named_like([base + selection.other_alike], "object", "object__"))
    else:
        other = selection.other if selection.dimension.of_pairs else 0
        rows = rows.annotate(s=F("term"), o=Value(base + other, BigIntegerField()))
        rows = rows.filter(named_with(store, selection.text, "term", "term__text"))
    rows = rows.filter(*_subject_filters(store, selection))
    if selection.only is not None:
        rows = rows.filter(_any_of(selection.only, base, selection.of_links))
    if selection.without:
        rows = rows.exclude(_any_of(selection.without, base, selection.of_links))
    return rows


def decidable(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    """The rows that a bulk decision takes: all that match, but for instances with a flag."""
    return matching(store, selection).exclude(s__in=all_flags(store).values("term"))


def flagged(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    """The rows that match and are left out of a bulk decision, since they wait for a reviewer."""
    return matching(store, selection).filter(s__in=all_flags(store).values("term"))


def size_of(store: Snapshot, selection: Selection) -> int:
    """How many rows match. For a question without filters, the tally knows."""
    if selection != Selection(selection.term, selection.dimension):
        return matching(store, selection).count()
    return store.tally().refinements(selection.dimension)[selection.term]


def has_refinement(store: Snapshot, class_: Term | None = None) -> Q:
    """Of instances: this class is a refinement, or any is.

    Where most have a profile of their own, looking at each one's lets a page stop when it is full.
    SQLite would first list all the profiles.
    """
    profiles, counts = store.profiles.refining(class_), store.kb.counts
    if counts["profiles"] * _INSTANCES_TO_A_PROFILE > counts["instances"]:
        return Q(Exists(profiles.filter(id=OuterRef("profile"))))
    return Q(profile__in=profiles.values("id"))


def named_with(store: Snapshot, text: str, node: str, its_text: str) -> Q:
    """Each word is in one of the node's labels or, if it has none, in the end of its IRI."""
    words = text.replace("\0", " ").split()
    if not words:
        return Q()
    predicates = store.label_properties
    labels = Statement.objects.filter(subject=OuterRef(node), predicate__among=predicates)
    conditions = Q()
    for word in words:
        escaped = literal(word)[1:-1]
        in_own_text = Q(**{f"{its_text}__mentions": escaped})
        if not re.search("[/#:]", word):
            in_name = rf'^"|{re.escape(word)}[^/#]*(/[^a-z]*)?>?$'
            in_own_text &= Q(**{f"{its_text}__iregex": in_name}) & ~Q(Exists(labels))
        conditions &= Q(Exists(labels.filter(object__text__mentions=escaped))) | in_own_text
    return conditions


def end_named_with(store: Snapshot, text: str, rows: QuerySet[Any], end: str) -> Q:
    """As `named_with`, for one end of these links or statements. Each node is looked at once.

    PostgreSQL may find a node's labels by reading all its statements, which at a hub must not
    happen again for each link. `DISTINCT` keeps it from merging this into the outer query.
    """
    if not (named := named_with(store, text, "id", "text")):
        return Q()
    nodes = TermRow.objects.filter(named, id__in=rows.values(end))
    return Q(**{f"{end}__in": nodes.values_list("id").distinct()})


def _class_possible(store: Snapshot, selection: Selection, bit: Mask) -> Q:
    if selection.kind is Kind.REFINEMENT:
        return has_refinement(store, selection.term)
    schema = store.schema
    return Q(
        profile__among=store.profiles.where(
            lambda p: of_kind(
                selection.kind, p.classes & bit, p.basis.certain(schema), schema.classes
            )
        )
    )


def _subject_fits(store: Snapshot, selection: Selection, bit: Mask) -> Q:
    by_default = Q(profile__among=store.profiles.where(lambda profile: profile.as_subject & bit))
    adding = Link.objects.filter(profile__among=store.link_profiles.where(lambda v: v.added & bit))
    if not selection.other:
        return by_default | Q(term__in=adding.values("subject"))
    other = store.kb.base + selection.other
    added = Q(term__in=adding.filter(object=other).values("subject"))
    profile = Instance.objects.filter(term=other).values_list("profile", flat=True).first()
    if profile is None or not store.profiles[profile].as_object & bit:
        return added
    removing = store.link_profiles.where(lambda link: link.removed & bit)
    removed = Link.objects.filter(profile__among=removing, object=other).values("subject")
    return by_default & ~Q(term__in=removed) | added


def _subject_filters(store: Snapshot, selection: Selection) -> list[Q | Exists]:
    base, schema = store.kb.base, store.schema
    node, instance = ("subject", "subject__") if selection.of_links else ("term", "")
    filters: list[Q | Exists] = []
    for number in selection.classes:
        bit = schema.classes.bit(store.compiled.terms.get(number, ""))
        certain = store.profiles.where(lambda p, bit=bit: p.basis.certain(schema) & bit)  # type: ignore[misc]
        filters.append(Q(**{f"{instance}profile__among": certain}))
    for ends, here, there in (
        (selection.values, "subject", "object"),
        (selection.incoming, "object", "subject"),
    ):
        for predicate, end in ends:
            triple = {here: OuterRef(node), "predicate": base + predicate, there: base + end}
            filters.append(Exists(Statement.objects.filter(**triple)))
    if selection.alike:
        filters.append(_named_like([base + number for number in selection.alike], node, instance))
    return filters


def _named_like(examples: list[int], node: str, instance: str) -> Q:
    keys = Instance.objects.filter(term__among=examples, likeness__gt=0).values("likeness")
    return Q(**{f"{instance}likeness__in": keys}) | Q(**{f"{node}__among": examples})


def _any_of(rows: tuple[Row, ...], base: int, of_links: bool) -> Q:
    if not of_links or not rows:
        return Q(s__among=[base + subject for subject, _ in rows])
    objects: dict[int, list[int]] = {}
    for subject, object_ in rows:
        objects.setdefault(base + subject, []).append(base + object_)
    return reduce(or_, (Q(subject=s, object__among=others) for s, others in objects.items()))

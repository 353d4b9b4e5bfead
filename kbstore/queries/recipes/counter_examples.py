"""The records that pass a recipe's filters and speak against it, and those that bear it out."""

from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from kbstore.db import bulk
from kbstore.db.lookups import within
from kbstore.models import Instance, Link, Statement
from kbstore.queries.history.rejections import Rejections
from kbstore.queries.names import Name, Namer
from kbstore.queries.recipes.saved import Recipe
from kbstore.queries.workbench.selections import Selection, decidable, filtered, matching
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Verdict
from narrower.possibilities.kinds import Kind
from narrower.schema.masks import Mask

_MOST_READ = 1_000
_NAMED = 5

Ids = list[tuple[int, int]]
"""Of subject and other end."""


class SettledRows(NamedTuple):
    """The rows that pass a recipe's filters, and for which its term is no longer open."""

    agreeing: Ids
    against: Ids
    """The term was rejected where the recipe accepts it, or is certain where it rejects it."""
    unasked: Ids
    """The term is false for them though nobody rejected it, as for records that came later."""
    is_partial: bool
    """Whether there are more than were read."""


def settled(store: Snapshot, recipe: Recipe) -> SettledRows:
    selection = recipe.selection
    certain, false = (
        [(s, o) for s, o in bulk.fetch(rows[:_MOST_READ], "s", "o").tolist()]
        for rows in certain_and_false(store, selection)
    )
    rejected = _rejected_among(store, selection, false)
    unasked = sorted({*false} - {*rejected}) if selection.kind is Kind.REFINEMENT else []
    agreeing, against = (
        (certain, rejected) if recipe.verdict is Verdict.ACCEPT else (rejected, certain)
    )
    return SettledRows(agreeing, against, unasked, _MOST_READ in (len(certain), len(false)))


def first_named(store: Snapshot, namer: Namer, rows: Ids) -> list[list[Name]]:
    """The names of the subject and any other end, for a few of the rows."""
    ends = [[id_ for id_ in row if id_ != store.kb.base] for row in rows[:_NAMED]]
    names = namer.by_id(id_ for row in ends for id_ in row)
    return [[names[id_] for id_ in row] for row in ends]


def _rejected_among(store: Snapshot, selection: Selection, false: Ids) -> Ids:
    if not false:
        return []
    texts = store.terms.texts(id_ for row in false for id_ in row)
    triple = selection.dimension.triple
    rows = {triple((texts[s], texts[o]), selection.term): (s, o) for s, o in false}
    return sorted(rows[each] for each in Rejections(store, {s for s, _ in false}).among(rows))


def certain_and_false(store: Snapshot, selection: Selection) -> tuple[QuerySet[Any], QuerySet[Any]]:
    """The rows that pass the filters, in two sets: where the term is certain, and where false.

    A row counts as false only if what the term refines is certain for it.
    """
    dimension, schema = selection.dimension, store.schema
    vocabulary = dimension.vocabulary(schema)
    bit = vocabulary.bit(selection.term)
    broader = broader_than(store, selection)
    if selection.of_links:
        rows = filtered(store, selection, Link.objects.all())
        links, above = store.link_profiles, vocabulary.above
        stating = links.where(lambda link: above(link.stated) & bit)
        lacking = links.where(
            lambda v: above(v.stated) & broader and not (above(v.stated) | v.added) & bit
        )
        return rows.filter(profile__among=stating), rows.filter(profile__among=lacking)
    rows = filtered(store, selection, Instance.objects.all())
    if dimension.of_pairs or dimension.of_values:
        has = _carrying(store, selection, vocabulary.below(bit))
        open_ = matching(
            store, Selection(selection.term, dimension, selection.kind, other=selection.whole.other)
        )
        near = Q(term__gte=store.kb.ids[0], term__lte=store.kb.ids[1])
        if dimension.of_values:
            near = Q(term__in=_carrying(store, selection, vocabulary.below(broader)))
        false = (
            rows.filter(near)
            .exclude(within("term", has))
            .exclude(within("term", open_.values("s")))
        )
        return rows.filter(term__in=has), false
    profiles = {id_: store.profiles[id_] for id_ in store.profiles.live()}
    known = {id_: profile.basis.certain(schema) for id_, profile in profiles.items()}
    stating = [id_ for id_ in known if known[id_] & bit]
    lacking = [
        id_
        for id_, certain in known.items()
        if not (certain | profiles[id_].classes) & bit
        and (certain & broader & ~schema.universal or selection.kind is not Kind.REFINEMENT)
    ]
    return rows.filter(profile__among=stating), rows.filter(profile__among=lacking)


def answered_otherwise(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    """The open rows that have another value from among those that the term's question offers."""
    concepts = selection.dimension.vocabulary(store.schema)
    bit = concepts.bit(selection.term)
    others = concepts.below(broader_than(store, selection)) & ~concepts.above(bit)
    return decidable(store, selection).filter(s__in=_carrying(store, selection, others))


def broader_than(store: Snapshot, selection: Selection) -> Mask:
    """The term of its question or, without one, the nearest terms above its own."""
    vocabulary = selection.dimension.vocabulary(store.schema)
    bit = vocabulary.bit(selection.term)
    above = vocabulary.above(bit) & ~vocabulary.below(bit)
    return vocabulary.bit(selection.stated) or vocabulary.lowest(above)


def broader_number(store: Snapshot, selection: Selection) -> int | None:
    """The number of one of those terms."""
    terms = selection.dimension.vocabulary(store.schema).members(broader_than(store, selection))
    return store.compiled.numbers[terms[0]] if terms else None


def _carrying(store: Snapshot, selection: Selection, terms: Mask) -> QuerySet[Any, Any]:
    """The subjects of which one of these terms is stated."""
    dimension = selection.dimension
    ids = [*map(store.term_id, dimension.vocabulary(store.schema).members(terms))]
    if dimension.predicate:
        stated = Statement.objects.filter(
            predicate=store.term_id(dimension.predicate), object__among=ids
        )
    else:
        stated = Statement.objects.filter(
            predicate__among=ids, object=store.kb.base + selection.other
        )
    return stated.values("subject")

"""The work that is left: by question, and by instance."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from django.contrib.auth.models import User
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum
from django.db.models.expressions import BaseExpression

from kbstore.db import bulk
from kbstore.db.lookups import Many, within
from kbstore.models import Flag, Instance, Link, Value, Vote
from kbstore.queries.propagated import unsettled
from kbstore.queries.word_search import has_words, resources_named
from kbstore.queries.workbench.possible_rows import has_refinement
from kbstore.queries.workbench.selections import Selection
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.possibilities.kinds import Kind, Kinds
from narrower.possibilities.listing import Lister, Possibility, Record
from narrower.possibilities.tally import PossibleTerm

_MOST_ROWS_COUNTED = 10_000


def all_possible_terms(store: Snapshot) -> list[PossibleTerm]:
    """The terms that are possible, of every kind, with the largest number first."""
    return store.tally().possible_terms(store.schema)


def possible_terms(store: Snapshot, kind: Kind = Kind.REFINEMENT) -> list[PossibleTerm]:
    """The terms that are possible as this kind, with the largest number first.

    Of equals, the first is the one whose rejection would settle the most below it.
    """
    schema = store.schema
    found = [question for question in all_possible_terms(store) if question.kind is kind]

    def saving(question: PossibleTerm) -> tuple[int, int]:
        vocabulary = question.dimension.vocabulary(schema)
        return -question.size, -vocabulary.down[vocabulary.number[question.term]].bit_count()

    return sorted(found, key=saving)


def selection_of(question: PossibleTerm) -> Selection:
    return Selection(question.term, question.dimension, question.kind)


def choices_of(
    store: Snapshot, record: Record, kind: Kinds = Kind.REFINEMENT
) -> list[list[Possibility]]:
    """A list for the instance's classes, and one for each of its links, where there is any."""
    return list(Lister(store.schema, kind).choices([record], lambda _: ()))


def open_instances(store: Snapshot, text: str = "") -> list[QuerySet[Any]]:
    """Sets of rows whose ids `s` together are the instances that are not fully specific."""
    return _open_among(store, resources_named(store, text) if has_words(text) else None)


def _open_among(store: Snapshot, named: Numbers | None) -> list[QuerySet[Any]]:
    instances = Instance.objects.filter(has_refinement(store))
    links = Link.objects.filter(profile__in=store.link_profiles.refining().values("id"))
    parts = store.value_profiles.refining()
    values = Value.objects.filter(profile__in=parts.values("id"))
    if sum(store.classifying.values()) > _MOST_ROWS_COUNTED:
        # SQLite would sort them all to find the next one.
        values = store.values.filter(within("profile", parts.values("id")))
    if named is not None:
        # The rows are looked up by the nodes that were found, and not by their profiles.
        found = Many(named)
        instances = Instance.objects.filter(
            within("profile", store.profiles.refining().values("id")), term__among=found
        )
        links = Link.objects.filter(
            within("profile", store.link_profiles.refining().values("id")), subject__among=found
        )
        values = Value.objects.filter(within("profile", parts.values("id")), subject__among=found)
    sources = [instances.annotate(s=F("term")), unsettled(store, links).annotate(s=F("subject"))]
    return [*sources, values.annotate(s=F("subject"))] if store.classifying else sources


def still_asked(store: Snapshot, user: User, selection: Selection | None) -> list[BaseExpression]:
    """Conditions on rows with `s`: it has no flag, and the user's open votes do not answer it.

    Within a question, a vote on its term answers it. Otherwise all refinements need one.
    """
    own = Vote.objects.filter(outcome=Vote.Outcome.OPEN, subject=OuterRef("s"), user=user)
    answering = Q(complete=True)
    if selection and selection.term:
        term, predicate = store.term_id(selection.term), selection.dimension.predicate
        if predicate:
            answering |= Q(predicate=store.term_id(predicate), object=term)
        else:
            answering |= Q(predicate=term, object=OuterRef("o"))
    return [~Exists(Flag.objects.filter(term=OuterRef("s"))), ~Exists(own.filter(answering))]


def is_quick_to_count(store: Snapshot) -> bool:
    """Whether `open_count` is quick. It reads every link and value that has a refinement."""
    rows = store.tally().link_refinements.total() + sum(store.classifying.values())
    return rows <= _MOST_ROWS_COUNTED


def open_count(store: Snapshot, text: str = "") -> int:
    instances, *others = open_instances(store, text)
    if has_words(text):
        found = bulk.fetch_ids(instances, "s")
        rest = np.setdiff1d(resources_named(store, text), found, assume_unique=True)
        first, *more = (rows.values("s") for rows in _open_among(store, rest)[1:])
        return len(found) + (first.union(*more) if more else first.distinct()).count()
    refining = store.profiles.refining()
    # By the index on profiles, SQLite would try each of them for each link.
    counted = Instance.objects.filter(within("profile", refining.values("id")), term=OuterRef("s"))
    first, *more = (rows.filter(~Exists(counted)).values("s") for rows in others)
    by_the_rest = (first.union(*more) if more else first.distinct()).count()
    return int(refining.aggregate(size=Sum("size"))["size"] or 0) + by_the_rest


def subjects_after(
    sources: Collection[QuerySet[Any]], after: int, *filters: Q | BaseExpression, at_once: int = 10
) -> Iterator[int]:
    """The ids `s` above `after` in order, at a cost that is the same anywhere in the queue."""
    while True:
        # With DISTINCT, SQLite would read every row before it gave the first.
        pages = bulk.fetch_each(
            [
                rows.filter(*filters, s__gt=after).order_by("s").values_list("s")[:at_once]
                for rows in sources
            ]
        )
        found = sorted({id_ for page in pages for (id_,) in page})
        cut_short = [page[-1][0] for page in pages if len(page) == at_once]
        if not cut_short:
            yield from found
            return
        after = min(cut_short)
        yield from (id_ for id_ in found if id_ <= after)
        at_once = min(at_once * 8, _MOST_ROWS_COUNTED)

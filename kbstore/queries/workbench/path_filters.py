"""A `Filter` as a condition in SQL.

It is worked out backwards: from the nodes that pass its test, along the path, to the rows. So its
cost follows the statements that match, and a hub on the way is met once.
"""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.db.lookups import Many, one_of, within
from kbstore.models import Instance, Statement
from kbstore.queries.word_search import nodes_with_words
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.rdf.filters import Filter, Test
from narrower.rdf.paths import Step


def passing(store: Snapshot, filter_: Filter, node: str) -> Q:
    """The condition that a row passes the filter, whose path starts from the column `node`."""
    if not filter_.path.steps:
        if filter_.test is Test.CLASS:
            return _among(node, _of_class(store, filter_), "term", filter_.absent)
        found = one_of(node, _sought(store, filter_))
        return ~found if filter_.absent else found
    *earlier, last = filter_.path.steps
    statements = _along(store, last).filter(_tested(store, filter_, _ends(last)[1]))
    for step in earlier:
        reached = statements.values(_ends(last)[0])
        statements, last = _along(store, step).filter(**{f"{_ends(step)[1]}__in": reached}), step
    return _among(node, statements, _ends(last)[0], filter_.absent)


def _among(node: str, rows: QuerySet[Any], column: str, absent: bool) -> Q:
    if connection.vendor == "postgresql":
        # With NOT IN, it would compare each row with all of a long list.
        present = Q(Exists(rows.filter(**{column: OuterRef(node)})))
    else:
        present = within(node, rows.values(column))
    return ~present if absent else present


def _ends(step: Step) -> tuple[str, str]:
    """The columns of a statement from which, and to which, the step leads."""
    return ("object", "subject") if step.inverse else ("subject", "object")


def _along(store: Snapshot, step: Step) -> QuerySet[Any]:
    # No predicate has the number 0, and the schema has every one that the data uses.
    number = store.compiled.numbers.get(step.predicate, 0)
    return Statement.objects.filter(predicate=store.kb.base + number)


def _tested(store: Snapshot, filter_: Filter, column: str) -> Q:
    if filter_.test is Test.EXISTS:
        return Q()
    if filter_.test is Test.CLASS:
        return Q(**{f"{column}__in": _of_class(store, filter_).values("term")})
    return Q(**{f"{column}__among": Many(_sought(store, filter_))})


def _sought(store: Snapshot, filter_: Filter) -> Collection[int] | Numbers:
    if filter_.test is Test.WORDS:
        return nodes_with_words(store, filter_.operand)
    return store.terms.ids([filter_.operand]).values()


def _of_class(store: Snapshot, filter_: Filter) -> QuerySet[Any]:
    schema, bit = store.schema, store.schema.classes.bit(filter_.operand)
    profiles = store.profiles.where(lambda profile: profile.basis.certain(schema) & bit)
    return Instance.objects.filter(profile__among=profiles)

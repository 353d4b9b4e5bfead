"""A `Filter` as a condition in SQL.

It is worked out backwards: from the nodes that pass its test, along the path, to the rows. So its
cost follows the statements that match, and a hub on the way is met once.
"""

from typing import Any

from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.models import Instance, Statement
from kbstore.queries.word_search import nodes_with_words
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.filters import Filter, Test
from narrower.rdf.paths import Step


def passing(store: Snapshot, filter_: Filter, node: str) -> Q:
    """Of rows whose column `node` holds the id from which the path starts."""
    if not filter_.path.steps:
        found = _tested(store, filter_, node)
        return ~found if filter_.absent else found
    *earlier, last = filter_.path.steps
    statements = _along(store, last).filter(_tested(store, filter_, _ends(last)[1]))
    for step in earlier:
        reached = statements.values(_ends(last)[0])
        statements, last = _along(store, step).filter(**{f"{_ends(step)[1]}__in": reached}), step
    start = _ends(last)[0]
    present = Q(**{f"{node}__in": statements.values(start)})
    if not filter_.absent:
        return present
    # PostgreSQL would compare each row with all of a long NOT IN. SQLite makes an index for it.
    if connection.vendor == "postgresql":
        return ~Q(Exists(statements.filter(**{start: OuterRef(node)})))
    return ~present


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
    if filter_.test is Test.VALUE:
        return Q(**{f"{column}__among": store.terms.ids([filter_.operand]).values()})
    if filter_.test is Test.WORDS:
        return Q(**{f"{column}__among": nodes_with_words(store, filter_.operand)})
    schema, bit = store.schema, store.schema.classes.bit(filter_.operand)
    profiles = store.profiles.where(lambda profile: profile.basis.certain(schema) & bit)
    return Q(**{f"{column}__in": Instance.objects.filter(profile__among=profiles).values("term")})

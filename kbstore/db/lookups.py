"""A lookup that behaves the same on SQLite and PostgreSQL."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import (
    BigIntegerField,
    Expression,
    ExpressionWrapper,
    F,
    ForeignObject,
    Lookup,
    Q,
    QuerySet,
)
from django.db.models.lookups import In
from django.db.models.sql.compiler import SQLCompiler

from narrower.arrays import Numbers

_FEW = 100

Sql = tuple[str, tuple[Any, ...]]


def id_list(ids: Iterable[int]) -> str:
    """The one parameter that stands for all these ids."""
    if isinstance(ids, np.ndarray):
        listed = str(ids.astype(np.int64).tolist())[1:-1]
    else:
        listed = ",".join(map(str, map(int, ids)))
    return f"{{{listed}}}" if connection.vendor == "postgresql" else f"[{listed}]"


class Many:
    """Thousands of ids for `among`, written out once.

    Given them as a collection, the ORM would also check each one's type, for each query.
    """

    def __init__(self, ids: Iterable[int]) -> None:
        self.parameter = id_list(ids)


class Among(Lookup):
    """`id__among=ids` is `id__in=ids` with a single parameter, however many ids there are."""

    lookup_name = "among"
    prepare_rhs = False

    def get_prep_lookup(self) -> str:
        return self.rhs.parameter if isinstance(self.rhs, Many) else id_list(self.rhs)

    def as_sql(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> Sql:
        column, params = self.process_lhs(compiler, connection)
        if connection.vendor == "postgresql":
            return f"{column} = ANY(%s::bigint[])", (*params, self.rhs)
        return f"{column} IN (SELECT value FROM json_each(%s))", (*params, self.rhs)


def unindexed(column: str) -> Expression:
    """The column, in a form for which the planner uses no index.

    Given lists for two columns of one index, SQLite would look up every combination of them.
    """
    return ExpressionWrapper(F(column) + 0, BigIntegerField())


def one_of(column: str, ids: Collection[int] | Numbers) -> Q:
    """The condition that a column has one of these ids, for rows that others choose already.

    Only a few ids are looked up by an index.
    """
    return Q(Among(F(column) if len(ids) <= _FEW else unindexed(column), ids))


def within(column: str, values: QuerySet[Any, Any]) -> Q:
    """As `column__in=values`, for rows that other conditions choose already."""
    return Q(In(unindexed(column), values.query))


def register() -> None:
    BigIntegerField.register_lookup(Among)
    ForeignObject.register_lookup(Among)

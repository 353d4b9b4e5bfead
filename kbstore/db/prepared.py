"""Queries that are turned into SQL only once.

A page makes dozens of look-ups by id, and the ORM takes several times as long to write one as the
database takes to answer it.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from kbstore.db.lookups import id_list

_STAND_IN = 2_100_000_000
"""Far from any constant in a query, and within the range of every integer column."""


class Prepared:
    """A query that is compiled once, and then run with other ids each time.

    It decorates a function from ids, and collections of ids for `among`, to a query.

    Calling it gives the rows as the driver has them: JSON is text, and a truth value may be 0 or 1.
    """

    def __init__(self, query: Callable[..., QuerySet[Any, Any]]) -> None:
        self._query = query
        self._compiled = cache(self._compile)

    def __call__(self, *arguments: int | Iterable[int]) -> list[Any]:
        with connection.cursor() as cursor:
            cursor.execute(*self.statement(*arguments))
            return list(cursor.fetchall())

    def statement(self, *arguments: int | Iterable[int]) -> tuple[str, list[Any]]:
        """The SQL and its parameters."""
        sql, template = self._compiled(tuple(isinstance(a, Iterable) for a in arguments))
        values = [id_list(a) if isinstance(a, Iterable) else int(a) for a in arguments]
        return sql, [constant if place is None else values[place] for place, constant in template]

    def _compile(self, are_lists: tuple[bool, ...]) -> tuple[str, list[tuple[int | None, Any]]]:
        """The SQL, and for each parameter the place of its argument or else its fixed value."""
        stand_ins = [[n] if many else n for n, many in enumerate(are_lists, _STAND_IN)]
        sql, params = self._query(*stand_ins).query.sql_with_params()
        places = {id_list(s) if isinstance(s, list) else s: n for n, s in enumerate(stand_ins)}
        assert places.keys() <= {*params}, "each argument must go into the query as it is"
        return sql, [(places.get(param), param) for param in params]

"""Letting one thread stop another's use of the database, whatever that is in the middle of."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections

_SQLITE_STEPS = 200_000
"""SQLite asks whether to go on after so many steps of a statement, which take milliseconds."""


@contextmanager
def interruptible(check: Callable[[], None]) -> Iterator[Callable[[], None]]:
    """Call `check` before each of this thread's statements, so that it can stop them by raising.

    A statement that is under way ends with a database error: on SQLite as soon as `check` raises,
    and on PostgreSQL when another thread calls the function that this yields.
    """
    connection = connections[DEFAULT_DB_ALIAS]

    def checked(execute: Callable[..., Any], sql: Any, *arguments: Any) -> Any:
        if not str(sql).startswith(("ROLLBACK", "RELEASE")):
            check()
        return execute(sql, *arguments)

    def interrupt() -> None:
        if isinstance(postgresql := connection.connection, psycopg.Connection):
            with suppress(psycopg.Error):
                postgresql.cancel_safe(timeout=5)

    def must_stop() -> bool:
        try:
            check()
        except Exception:
            return True
        return False

    connection.ensure_connection()
    sqlite = connection.connection if connection.vendor == "sqlite" else None
    if sqlite:
        sqlite.set_progress_handler(must_stop, _SQLITE_STEPS)
    try:
        with connection.execute_wrapper(checked):
            yield interrupt
    finally:
        if sqlite and connection.connection is sqlite:
            sqlite.set_progress_handler(None, 0)

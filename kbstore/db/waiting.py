"""Limiting how long a thread waits for the database's locks.

Commands and jobs wait as long as it takes. A request must not, since someone is waiting for it
and the server has few threads. A wait that runs out raises an error whose outage is `BUSY`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from django.db import DatabaseError, connection, transaction
from psycopg.pq import TransactionStatus

from kbstore.db.failures import Outage, outage_behind

_milliseconds = ContextVar[int]("milliseconds")


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """Give up on any lock that is not free within this time. Enter it outside transactions."""
    # To PostgreSQL, a limit of 0 means none.
    token = _milliseconds.set(max(1, round(seconds * 1000)))
    limit = _with_busy_timeout if connection.vendor == "sqlite" else _with_lock_timeout
    is_nested = limit in connection.execute_wrappers
    try:
        with nullcontext() if is_nested else connection.execute_wrapper(limit):
            yield
    finally:
        _milliseconds.reset(token)


@contextmanager
def if_free(seconds: float = 0) -> Iterator[None]:
    """Skip the rest of the block if the database is busy or full. It is for optional writes."""
    try:
        with waiting_at_most(seconds):
            yield
    except DatabaseError as error:
        if outage_behind(error) not in (Outage.BUSY, Outage.DISK_FULL):
            raise


def _with_busy_timeout(execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
    """Run a statement on SQLite with this thread's limit on waiting.

    Readers never wait, and a transaction waits only as it begins, so those need no limit.
    """
    sqlite = connection.connection
    if sqlite.in_transaction or sql.startswith("SELECT"):
        return execute(sql, *arguments)
    [(usual,)] = sqlite.execute("PRAGMA busy_timeout")
    sqlite.execute(f"PRAGMA busy_timeout = {_milliseconds.get()}")
    try:
        return execute(sql, *arguments)
    finally:
        sqlite.execute(f"PRAGMA busy_timeout = {usual}")


def _with_lock_timeout(execute: Callable[..., Any], sql: Any, *arguments: Any) -> Any:
    """Set the limit for each transaction, since a connection pooler may share the session."""
    statement, postgresql = str(sql), connection.connection
    if postgresql.info.transaction_status != TransactionStatus.IDLE:
        return execute(sql, *arguments)
    if not connection.in_atomic_block and statement.startswith(("INSERT", "UPDATE", "DELETE")):
        with transaction.atomic():
            return _with_lock_timeout(execute, sql, *arguments)
    if connection.in_atomic_block and not statement.endswith("READ ONLY"):
        with connection.wrap_database_errors:
            postgresql.execute(f"SET LOCAL lock_timeout = {_milliseconds.get()}")
    return execute(sql, *arguments)

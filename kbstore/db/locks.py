"""Snapshots for readers and locks for writers.

SQLite has one writer at a time, so it needs no locks. On PostgreSQL, writers take theirs in this
order, and so cannot deadlock: the knowledge base (shared or exclusive), the right to make an
instance of a concept, instance rows by id, the right to number new profiles, and last the knowledge
base's counter row.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

from django.db import connection, transaction


class Lock(IntEnum):
    KNOWLEDGE_BASE = 1
    NEW_PROFILES = 2
    JOBS_OF_USER = 3
    MIGRATION = 4
    NEW_INSTANCES = 9
    ADVICE = 7


def lock(what: Lock, key: int, *, shared: bool = False) -> None:
    """Hold the lock on the knowledge base or user with this id until the transaction ends."""
    if connection.vendor == "postgresql":
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s, %s)", [int(what), key])


@contextmanager
def consistent_reads() -> Iterator[None]:
    """See the database as it is at one moment, without holding up any writer."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        connection.ensure_connection()
        # Other transactions begin IMMEDIATE, which takes SQLite's one write lock.
        usual = connection.transaction_mode  # type: ignore[attr-defined]
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
        try:
            with transaction.atomic():
                yield
        finally:
            connection.transaction_mode = usual  # type: ignore[attr-defined]

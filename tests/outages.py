"""Putting the test run's own database into the states that a real one gets into."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import psycopg
from django.db import connection

from kbstore.storage.transaction import writing
from tests.servers import DATABASE_URL
from tests.stores import TESTER


def in_thread(work):
    """Do it on a connection of its own, as another request would, and return its result."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(closing_connection, work).result()


def closing_connection(work):
    try:
        return work()
    finally:
        connection.close()


@contextmanager
def long_change(kb, at_most=20):
    """Another connection holds the lock that an import holds. Yields whether it still does."""
    holding, over = Event(), Event()

    def hold():
        with writing(kb, TESTER, exclusive=True):
            holding.set()
            over.wait(at_most)
            holding.clear()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(closing_connection, hold)
        assert holding.wait(at_most)
        try:
            yield holding.is_set
        finally:
            over.set()


@contextmanager
def full_database():
    """SQLite may not grow on this connection, and fails as it does on a full disk."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
        cursor.execute("PRAGMA max_page_count = 1")
    try:
        yield
    finally:
        connection.close()


def drop_connections():
    """End all connections to this test run's own PostgreSQL database, as a failover would."""
    name = connection.settings_dict["NAME"]
    assert name.startswith("narrower_test_")
    with psycopg.connect(DATABASE_URL, autocommit=True) as other:
        ending = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s"
        other.execute(ending, [name])

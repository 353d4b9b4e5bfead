"""The stores that release 0.1.0 left with work unfinished. `0.1.0/unfinished/make.py` made them."""

import gzip
import json
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

from tests.servers import DATABASE_URL, Installation, needs_postgresql

FOLDER = Path(__file__).parent / "0.1.0/unfinished"

on_both_databases = pytest.mark.parametrize(
    "database", ["sqlite", pytest.param("postgresql", marks=needs_postgresql)]
)


def _unzipped(name):
    return gzip.decompress((FOLDER / name).read_bytes())


def release_answers(database):
    """What the release itself said of its store, to the questions of `stores.answers`."""
    return json.loads(_unzipped(f"answers-{database}.json.gz"))


def new_installation(database, folder):
    return Installation(folder, DATABASE_URL if database == "postgresql" else None, None)


@contextmanager
def old_installation(database, folder):
    """An installation with the release's store, which has not been opened yet."""
    with new_installation(database, folder) as installation:
        if database == "postgresql":
            with psycopg.connect(installation.environment["DATABASE_URL"]) as connection:
                connection.execute(_unzipped("store.sql.gz"))
        else:
            (folder / "home").mkdir()
            (folder / "home/narrower.sqlite3").write_bytes(_unzipped("store.sqlite3.gz"))
        yield installation

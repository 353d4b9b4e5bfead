import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from tests.release.stores import assert_answers
from tests.release.unfinished import (
    new_installation,
    old_installation,
    on_both_databases,
    release_answers,
)
from tests.servers import ROOT

LARGE_IN_THE_RELEASE = {"term", "statement", "instance", "link", "mention"}
LARGE_IN_THE_RELEASE |= {"entry", "instancemove", "linkmove", "lesson"}
LARGE_SINCE = {"termcount", "voter", "value", "valuemove"}


def test_the_migrations_give_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out


def clustered_tables(installation):
    """The tables without row ids, each with its first page, which a copy would change."""
    with closing(sqlite3.connect(installation.folder / "home/narrower.sqlite3")) as store:
        rows = store.execute("SELECT name, rootpage FROM sqlite_master WHERE sql LIKE '% ROWID'")
        return {
            name.removeprefix("kbstore_"): page
            for name, page in rows
            if "_searchindex_" not in name
        }


@pytest.mark.slow
def test_large_tables_stay_clustered_on_sqlite_and_are_not_copied(tmp_path):
    with old_installation("sqlite", tmp_path) as installation:
        before = clustered_tables(installation)
        assert "Migrating the store" in installation.run("kb", "list").stderr
        after = clustered_tables(installation)
    assert before.keys() == LARGE_IN_THE_RELEASE
    after["lesson"] = after.pop("precedent")
    assert after.keys() == LARGE_IN_THE_RELEASE | LARGE_SINCE
    assert before.items() < after.items()


def killed_steps(installation, pattern):
    result = subprocess.run(
        [installation.interpreter, "-m", "tests.release.killing", pattern],
        env=installation.environment,
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.slow
@on_both_databases
def test_a_migration_killed_at_any_step_leaves_the_store_as_it_was(database, tmp_path):
    with old_installation(database, tmp_path) as installation:
        steps = killed_steps(installation, "CREATE|ALTER|DROP|INSERT|UPDATE|DELETE")
        for step in ("DROP TABLE", "CREATE INDEX", "INTO kbstore_termcount", "django_migrations"):
            assert step in steps
        assert_answers(installation, release_answers(database))


@pytest.mark.slow
@on_both_databases
def test_a_new_store_is_made_whole_or_not_at_all(database, tmp_path):
    """These tables belong to the migrations of three apps."""
    with new_installation(database, tmp_path) as installation:
        pattern = 'CREATE TABLE "(auth_user|kbstore_receipt|django_session)"'
        assert len(killed_steps(installation, pattern).splitlines()) == 3
        installation.run("user", "admin", "curator")


@pytest.mark.slow
@on_both_databases
def test_commands_that_start_together_all_open_the_store(database, tmp_path):
    with old_installation(database, tmp_path) as installation, ThreadPoolExecutor() as pool:
        for listed in pool.map(lambda _: installation.run("kb", "list"), range(3)):
            assert "museum" in listed.stdout


def test_a_store_of_a_later_release_is_refused(cli):

    MigrationRecorder(connection).record_applied("kbstore", "9999_later")
    assert "a later release of Narrower has migrated it" in cli("kb", "list", status=1).stderr

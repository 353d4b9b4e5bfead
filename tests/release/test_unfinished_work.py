"""What release 0.1.0 left unfinished can be finished: votes, drafts, previews and jobs."""

import pytest

from tests.release.stores import assert_answers
from tests.release.unfinished import (
    FOLDER,
    new_installation,
    old_installation,
    on_both_databases,
    release_answers,
)

pytestmark = [pytest.mark.slow, on_both_databases]

AT_3 = "export museum --format nq --at 3"


def carry_on(installation, *calls):
    installation.python("\n".join(["from tests.release.carrying_on import *", *calls]))


def test_its_store(database, tmp_path):
    expected = release_answers(database)
    with old_installation(database, tmp_path) as installation:
        assert_answers(installation, expected)
        carry_on(installation, "make_jobs_recent()")
        worker = installation.start_worker()
        carry_on(installation, "wait_for_the_worker()")
        installation.kill(worker)
        assert "Traceback" not in installation.logs()
        carry_on(installation, f"finish_everything({expected[AT_3]})")


def test_its_archive(database, tmp_path):
    """The archive is that of the store on SQLite. It holds the votes, but no draft and no job."""
    expected = release_answers("sqlite")
    with new_installation(database, tmp_path) as installation:
        installation.run("kb", "restore", "museum", FOLDER / "archive.zip", "--members")
        assert_answers(installation, expected)
        carry_on(
            installation,
            "kb = named('museum')",
            "complete_the_votes(kb)",
            "copy_through_an_archive(kb)",
            f"undo_back_to(kb, 3, {expected[AT_3]})",
        )

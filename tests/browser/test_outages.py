"""What someone at a browser sees of a busy database, a restart, and a job that they left."""

import socket
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.browser.visits import visit
from tests.servers import Installation

pytestmark = pytest.mark.slow


@pytest.fixture
def embedded(tmp_path):
    with Installation(tmp_path, None, None, NARROWER_BUSY_SECONDS="0.2") as installation:
        yield installation


@pytest.fixture
def without_worker(embedded):
    """The server starts no worker if it has a broker. This one's port never listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        embedded.environment["REDIS_URL"] = f"redis://127.0.0.1:{held.getsockname()[1]}/0"
        yield


def write_lock(installation):
    database = sqlite3.connect(installation.folder / "home" / "narrower.sqlite3", timeout=60)
    database.execute("BEGIN IMMEDIATE")
    return closing(database)


def test_a_decision_that_meets_a_busy_database_keeps_its_ticks(browser, embedded):
    embedded.start_server("--demo")
    with visit(browser, embedded) as page:
        page.goto("/kb/demo/curate")
        page.get_by_role("link", name="Oil painting", exact=True).first.click()
        row = page.locator("tbody input[type=checkbox]").first
        row.uncheck()
        page.on("dialog", lambda dialog: dialog.accept())
        accept = page.get_by_role("button", name="Accept 6", exact=True)
        with write_lock(embedded):
            accept.click()
            expect(page.get_by_role("alert")).to_contain_text("The database is busy")
        expect(row).not_to_be_checked()
        accept.click()
        expect(page.get_by_role("main")).to_contain_text("for 6 instances")


def test_a_restart_and_a_failure_are_said_where_the_user_is(
    browser, embedded, without_worker, tmp_path
):
    server, broken = embedded.start_server("--demo"), tmp_path / "broken.ttl"
    broken.write_text("<urn:a> a")
    with visit(browser, embedded) as page:
        page.goto("/kb/demo/data")
        page.get_by_label("Data files").set_input_files(broken)
        page.get_by_role("button", name="Preview").click()
        expect(page.get_by_text("Waiting for a worker")).to_be_visible()
        embedded.kill(server)
        unreachable = page.get_by_text("The server does not answer")
        expect(unreachable).to_be_visible()
        embedded.start_server("--port", embedded.url.rpartition(":")[2])
        expect(unreachable).to_be_hidden()

        page.goto("/kb/demo/curate")
        button = page.get_by_role("link", name="Oil painting", exact=True).first
        place = button.bounding_box()
        embedded.python("from kbstore.jobs import runner; runner.run(1)")
        notice = page.locator("#job-notices .notice")
        expect(notice).to_contain_text("broken.ttl, line 1")
        expect(notice).to_be_in_viewport()
        assert button.bounding_box() == place
        page.get_by_role("button", name="Dismiss").click()
        expect(notice).to_have_count(0)
        page.reload()
        expect(notice).to_have_count(0)

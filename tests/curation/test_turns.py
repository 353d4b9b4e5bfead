"""Requests compute one after the other, and none can keep the others waiting for long."""

from contextlib import suppress
from math import inf
from threading import Event, Thread
from time import monotonic
from types import SimpleNamespace

import pytest

from curation.serving import server, turns

PATIENCE = 30


@pytest.fixture(autouse=True)
def computing_without_end(monkeypatch):
    """The process always looks busy, and no turn runs out."""
    monkeypatch.setattr(turns, "process_time", lambda: 1000 * monotonic())
    monkeypatch.setattr(turns, "LONGEST_SECONDS", inf)


def started_in(queue):
    started = Event()
    Thread(target=queue.taken()(started.set), daemon=True).start()
    return started


def test_a_request_waits_for_the_one_that_is_computing():
    queue = turns.Turns()
    with queue.taken():
        second, third = started_in(queue), started_in(queue)
        assert not second.wait(0.2)
        assert not third.is_set()
    assert second.wait(PATIENCE)
    assert third.wait(PATIENCE)


def test_a_request_does_not_wait_for_one_that_is_waiting_itself(monkeypatch):
    monkeypatch.setattr(turns, "process_time", lambda: 0)
    queue = turns.Turns()
    with queue.taken():
        assert started_in(queue).wait(PATIENCE)


def test_a_request_does_not_wait_for_the_end_of_a_long_one(monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_SECONDS", 0.05)
    queue = turns.Turns()
    with queue.taken():
        assert started_in(queue).wait(PATIENCE)


def test_a_request_that_fails_ends_its_turn():
    queue = turns.Turns()
    with suppress(KeyError), queue.taken():
        raise KeyError
    assert started_in(queue).wait(PATIENCE)


@pytest.mark.parametrize(
    ("command", "path", "waits"),
    [
        ("GET", "/kb/demo/curate", True),
        ("POST", "/api/kbs/demo/decisions", True),
        ("GET", "/api/kbs/demo/export", False),
        ("GET", "/static/js/site.js", False),
    ],
)
def test_pages_and_writes_take_turns_but_downloads_and_static_files_do_not(command, path, waits):
    pools, may_end = server._Pools(2), Event()

    def sent(command, path):
        started, request = Event(), SimpleNamespace(command=command, path=path, error=None)

        def service():
            started.set()
            may_end.wait()

        pools.add_task(SimpleNamespace(requests=[request], service=service, cancel=may_end.set))
        return started

    try:
        assert sent("GET", "/kb/demo/").wait(PATIENCE)
        started = sent(command, path)
        assert started.wait(0.2 if waits else PATIENCE) is not waits
        may_end.set()
        assert started.wait(PATIENCE)
    finally:
        may_end.set()
        pools.shutdown()

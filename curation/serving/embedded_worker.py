"""The worker that `narrower serve` keeps running when there is no Redis."""

import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any

from narrower.processes import exit_with_parent, pipe_from_parent, start_module

_PAUSE_SECONDS = 1

# Ctrl-C must reach the server alone, which then ends the worker.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"start_new_session": True}


@contextmanager
def embedded_worker() -> Iterator[None]:
    _make_queue()
    over = Event()
    thread = Thread(target=_supervise, args=(over,))
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def _make_queue() -> None:
    """Make the broker's queue now. If the server and the worker both made it, one would fail."""
    from curation.celery import app

    with app.connection_for_write() as connection:
        app.amqp.queues[app.conf.task_default_queue](connection.default_channel).declare()


def _supervise(over: Event) -> None:
    while not over.is_set():
        with start_module(__name__, **_OWN_GROUP) as worker:
            while not over.wait(_PAUSE_SECONDS) and worker.poll() is None:
                pass


def _work() -> None:
    """Work until the server ends. An unfinished job is taken up at the next start."""
    exit_with_parent(pipe_from_parent())
    from celery.exceptions import SecurityWarning

    from curation.celery import app

    # Its advice to use --uid does not apply: this worker is whoever ran `narrower serve`.
    warnings.simplefilter("ignore", SecurityWarning)
    options = ["--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", "--loglevel=WARNING", *options])


if __name__ == "__main__":
    _work()

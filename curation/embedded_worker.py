"""The worker that `narrower serve` keeps running when there is no Redis."""

import os
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

_PAUSE_SECONDS = 1


@contextmanager
def embedded_worker() -> Iterator[None]:
    over = Event()
    thread = Thread(target=_supervise, args=(over,))
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def _supervise(over: Event) -> None:
    while not over.is_set():
        command = [sys.executable, "-m", __name__]
        with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as worker:
            while not over.wait(_PAUSE_SECONDS) and worker.poll() is None:
                pass


def _work() -> None:
    from celery.exceptions import SecurityWarning

    from curation.celery import app

    # Its advice to use --uid does not apply: this worker is whoever ran `narrower serve`.
    warnings.simplefilter("ignore", SecurityWarning)
    Thread(target=_end_with_server, daemon=True).start()
    options = ["--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", "--loglevel=WARNING", *options])


def _end_with_server() -> None:
    """The pipe closes however the server ends. An unfinished job is taken up at the next start."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    _work()

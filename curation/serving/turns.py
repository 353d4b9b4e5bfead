"""Letting requests compute one after the other.

Python runs one thread at a time, and hands over at each row that SQLite gives and at many array
operations. Requests that compute side by side therefore take much longer than they would in a row,
and a busy server never catches up.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock
from time import monotonic, process_time

LONGEST_SECONDS = 0.25
"""A request that takes longer goes on, but no longer keeps the next one waiting."""
_CHECK_SECONDS = 0.02
"""Windows counts a process's time in steps of 16 ms."""
_BUSY = 0.7
"""The share of a core below which requests are taken to wait for something else."""


class Turns:
    """Starts a request when the one before it has ended, is waiting, or is taking long.

    It is no lock: requests may still overlap, so nothing can rely on it for being correct.
    """

    def __init__(self) -> None:
        self._next = Lock()
        self._ended = Event()
        self._deadline = 0.0

    @contextmanager
    def taken(self) -> Iterator[None]:
        with self._next:
            self._wait()
            self._ended = ended = Event()
            self._deadline = monotonic() + LONGEST_SECONDS
        try:
            yield
        finally:
            ended.set()

    def _wait(self) -> None:
        while (start := monotonic()) < self._deadline:
            used = process_time()
            if self._ended.wait(_CHECK_SECONDS):
                return
            if process_time() - used < _BUSY * (monotonic() - start):
                return

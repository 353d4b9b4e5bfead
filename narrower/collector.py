"""Keeping Python's cycle collector from costing more than it frees."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 50_000


def collect_seldom() -> None:
    """Have the collector wait for more new objects than a page makes, in a process that serves.

    By default a few pages set off a full collection, which stops all threads while it walks
    through the compiled ontologies and the ranking's examples.
    """
    gc.set_threshold(_NEW_OBJECTS)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the cycle collector for the length of the block.

    This is for work that makes millions of tuples and no cycles. The collector would scan them
    again and again to no purpose.
    """
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()

"""How long work tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the share of the whole that is done, from 0 to 1.

It may raise to stop the work.
"""


def silent(stage: str, done: float) -> None:
    """Report to nobody."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Let a step report from 0 to 1 while it fills only `start` to `end` of the whole."""
    return lambda stage, done: progress(stage, start + (end - start) * done)

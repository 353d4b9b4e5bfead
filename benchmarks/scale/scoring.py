"""Scoring the whole queue: in one process, and by one worker beside two."""

import os
import signal

from benchmarks.scale.commands import KB
from benchmarks.scale.measuring import Store, report

_SECONDS = 60
_TWO_WORKERS = 0.65


def on_one_core(store: Store, *, goal: bool) -> None:
    """It leaves the queue scored."""
    run = store.timed("kb", "questions", KB)
    report(
        "Score the whole queue", run, f"{_SECONDS} s" if goal else "", run.cpu_seconds < _SECONDS
    )
    sizes = store.probe_queue("stored_scores", KB)
    figures = f"{sizes['rows']:,} scores in {sizes['blocks']} blocks, {sizes['bytes'] / 1e6:.1f} MB"
    report("Stored", figures)


def by_workers(store: Store) -> None:
    """From the first block's start to the last one's end.

    On a machine that has other work, the CPU time of the busiest worker says more.
    """
    (one, one_cpu), (two, two_cpu) = (_scored_by(store, workers) for workers in (1, 2))
    report("One worker", f"{one:.1f} s (CPU {one_cpu:.1f} s with its start)")
    figures = (
        f"{two:.1f} s (busiest: CPU {two_cpu:.1f} s): {two / one:.2f} ({two_cpu / one_cpu:.2f})"
    )
    report("Two workers", figures, f"{_TWO_WORKERS} of one's time", two <= _TWO_WORKERS * one)


def _scored_by(store: Store, workers: int) -> tuple[float, float]:
    store.probe_queue("forget_scores", KB)
    started = [store.start_worker() for _ in range(workers)]
    seconds, cpu_seconds = store.probe_queue("seconds_until_scored", KB), []
    for worker in started:
        worker.send_signal(signal.SIGTERM)
        _, worker.returncode, usage = os.wait4(worker.pid, 0)
        cpu_seconds.append(usage.ru_utime + usage.ru_stime)
    return seconds, max(cpu_seconds)

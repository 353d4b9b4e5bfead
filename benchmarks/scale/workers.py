"""One upgrade as a job, with one Celery worker and with two."""

import time
from statistics import median

from benchmarks.scale.commands import KB
from benchmarks.scale.measuring import Store, report
from benchmarks.scale.shapes import Case

_RUNS = 3
_SECONDS_TO_START = 5


def one_and_two(store: Store, case: Case) -> None:
    print(f"\n{case.name} on {store.database}, upgraded by a job")
    seconds = []
    for workers in ("one worker", "two workers"):
        store.start_worker()
        time.sleep(_SECONDS_TO_START)
        times = []
        for run in range(_RUNS):
            times.append(store.probe("upgrade_job", KB, case.new))
            if run == 0:
                store.probe("check", KB, case.old, case.new, case.data)
            store.run("kb", "undo", KB)
        seconds.append(median(times))
        report(f"With {workers}", f"{seconds[-1]:.2f} s")
    report("Two / one", f"{seconds[1] / seconds[0]:.2f}")

"""How a search by words grows with the links of the instance that it finds."""

from benchmarks.scale.measuring import HERE, Store, TooSlow, report
from benchmarks.scale.shapes import Case

_TIMES = 12


def growth(store: Store, cases: dict[int, Case]) -> None:
    """`cases` has a hub of some links and one of ten times as many, by their number."""
    print(f"\nA word search at a hub on {store.title}")
    times = []
    for links, case in cases.items():
        try:
            store.timed("kb", "create", case.name, "--schema", case.old, "--data", case.data)
            store.timed("kb", "upgrade", case.name, case.new)
            store.site("vacuum", case.name)
            found, seconds = store.site("search", case.name, "harbour").last_line.split()
        except TooSlow as stopped:
            report(f"{links:,} links", stopped)
            return
        # Every link is found by its subject or its object, those from the hub again in the queue,
        # and the hub once.
        assert int(found) == 3 * links + 1
        times.append(float(seconds))
        report(f"{links:,} links", f"{times[-1]:.2f} s")
    ratio = times[1] / times[0]
    goal = f"{_TIMES} times" if store.checkout == HERE else ""
    report("Search / at a tenth", f"{ratio:.1f}", goal, ratio <= _TIMES)

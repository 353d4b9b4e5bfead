"""Import, upgrade and export as whole commands, beside pyoxigraph."""

from typing import NamedTuple

from benchmarks.scale.measuring import Run, Store, median, peer, report
from benchmarks.scale.shapes import Case

KB = "bench"


class Runs(NamedTuple):
    create: Run
    upgrade: Run
    export: Run
    class_candidates: int


def create(store: Store, case: Case) -> Run:
    return store.timed("kb", "create", KB, "--schema", case.old, "--data", case.data)


def whole_loop(store: Store, case: Case) -> Runs:
    """Leaves the store upgraded, and fails unless the plain algorithm agrees with it."""
    created = create(store, case)
    upgraded = store.timed("kb", "upgrade", KB, case.new)
    exported = store.timed("kb", "export", KB, "--format", "nq")
    found = store.probe("check", KB, case.old, case.new, case.data)
    assert exported.lines == found["triples"]
    print(
        f"\n{case.name} on {store.database}: {found['triples']:,} triples, "
        f"{found['instances']:,} instances, {found['profiles']:,} profiles, "
        f"{found['possible']['refinement']:,} refinements ({found['checked']:,} checked)"
    )
    for work, run in (("Import", created), ("Upgrade", upgraded), ("Export", exported)):
        report(work, run)
    return Runs(created, upgraded, exported, found["class_candidates"])


def beside_peers(store: Store, case: Case, upgrade_goal: float) -> Runs:
    runs = whole_loop(store, case)
    parsed = median(lambda: peer("parse", case.data), 3)
    ratio, goal = runs.create.seconds / parsed.seconds, 30 if store.database == "PostgreSQL" else 20
    met = ratio <= goal and runs.create.megabytes < 600
    report("Import / bare parse", f"{ratio:.1f} of {parsed}", f"{goal} times, 600 MB", met)

    queried = peer("class_candidates", case.old, case.new, case.data)
    assert int(queried.last_line) == runs.class_candidates
    ratio = runs.upgrade.seconds / queried.seconds
    goal_text = f"{upgrade_goal} times"
    report(
        "Upgrade / load and SPARQL", f"{ratio:.2f} of {queried}", goal_text, ratio <= upgrade_goal
    )
    return runs


def start_up(store: Store) -> None:
    for arguments, goal in ((("--help",), 0.3), (("kb", "status", KB), 1)):
        run = median(lambda arguments=arguments: store.timed(*arguments), 5)
        report(f"narrower {' '.join(arguments[:2])}", run, f"{goal} s", run.seconds < goal)


def space(store: Store) -> None:
    size = store.probe("space", KB)
    share = size["profiles"] / size["listed"]
    figures = f"{share:.2%}: {size['profiles'] / 1e6:.2f} MB of {size['listed'] / 1e6:.1f} MB"
    report("Profiles / a row each", figures, "1%", share < 0.01)
    report("Instances and links, with pointers", f"{size['pointers'] / 1e6:.1f} MB")


def growth(small: Runs, large: Runs) -> None:
    """At ten times the size."""
    for work, few, many in zip(("Import", "Upgrade", "Export"), small[:3], large[:3], strict=True):
        ratio = many.seconds / few.seconds
        met = ratio <= 12 and many.megabytes < 4000
        report(f"{work} / at a tenth", f"{ratio:.1f}", "12 times, 4 GB", met)

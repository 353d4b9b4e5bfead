"""How the whole commands grow with the ontology, at ten times the classes and the data."""

from collections.abc import Iterator

from benchmarks.scale.measuring import HERE, Run, Store, TooSlow, report
from benchmarks.scale.shapes import Case

_WORK = ("Import", "Review job", "Upgrade with --plan auto")
_TIMES, _MEGABYTES = 12, 600


def growth(store: Store, small: Case, large: Case) -> None:
    print(f"\n{small.name} and {large.name} on {store.title}")
    for work, few, many in zip(_WORK, _runs(store, small), _runs(store, large), strict=True):
        if isinstance(few, Run) and isinstance(many, Run):
            ratio = many.seconds / few.seconds
            goal = f"{_TIMES} times, {_MEGABYTES} MB" if store.checkout == HERE else ""
            met = ratio <= _TIMES and many.megabytes < _MEGABYTES
            report(work, f"{few} and {many}: {ratio:.1f} times", goal, met)
        else:
            report(work, f"{few} and {many}")


def _runs(store: Store, case: Case) -> Iterator[Run | str]:
    """A run for each kind of work, or why there is none."""
    kb = case.name.replace("_", "-")
    yield (
        created := _tried(
            store.timed, "kb", "create", kb, "--schema", case.old, "--data", case.data
        )
    )
    if isinstance(created, Run):
        yield _tried(store.site, "review", kb, case.new)
        yield _tried(store.timed, "kb", "upgrade", kb, case.new, "--plan", "auto")
    else:
        yield from ["not run"] * 2


def _tried(command, *arguments: object) -> Run | str:
    try:
        return command(*arguments)
    except TooSlow as stopped:
        return str(stopped)

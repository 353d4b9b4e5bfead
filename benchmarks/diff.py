"""Change detection on real ontology versions: its speed beside rdflib, and how much it condenses.

python -m benchmarks.diff DATA_DIR
"""

import argparse
import gc
import multiprocessing
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import rdflib
from rdflib.compare import graph_diff

from narrower.changes import Diff, diff
from narrower.rdf.reading import read

SERIES = ("cidoc/cidoc", "brick/brick", "dcat/dcat", "pato/pato", "schemaorg/schemaorg", "music/mo")
RUNS = 5


def narrower_diff(old: Path, new: Path) -> Diff:
    return diff(read(old), read(new))


def rdflib_set_difference(old: Path, new: Path) -> object:
    before, after = rdflib.Graph().parse(old), rdflib.Graph().parse(new)
    return before - after, after - before


def rdflib_graph_diff(old: Path, new: Path) -> object:
    return graph_diff(rdflib.Graph().parse(old), rdflib.Graph().parse(new))


def cpu_seconds(work: Callable[[Path, Path], object], old: Path, new: Path) -> float:
    gc.collect()
    start = time.process_time()
    work(old, new)
    return time.process_time() - start


def compare_speed(old: Path, new: Path, patience: float) -> None:
    runs = [
        (cpu_seconds(narrower_diff, old, new), cpu_seconds(rdflib_set_difference, old, new))
        for _ in range(RUNS)
    ]
    ours, theirs = map(min, zip(*runs, strict=True))
    print(f"{old.name} to {new.name}, from files to result; CPU time, best of {RUNS}")
    print(f"  Narrower                 {ours:6.2f} s")
    print(f"  rdflib, set difference   {theirs:6.2f} s   {theirs / ours:.1f} times as long")

    child = multiprocessing.Process(target=rdflib_graph_diff, args=(old, new))
    start = time.perf_counter()
    child.start()
    child.join(patience)
    outcome = "unfinished after" if child.is_alive() else "wall time"
    print(f"  rdflib, graph_diff       {outcome} {time.perf_counter() - start:.0f} s")
    child.kill()


def compare_sizes(data: Path) -> None:
    print(f"\n{'Versions':56}{'Triples':>9}{'Changes':>9}{'Ratio':>7}")
    for series in SERIES:
        for old, new in pairwise(sorted(data.glob(f"{series}-*"), key=_version)):
            result = narrower_diff(old, new)
            triples, changes = len(result.added) + len(result.deleted), len(result.changes)
            pair = f"{old.stem} to {new.stem}"
            print(f"{pair:56}{triples:9,}{changes:9,}{triples / max(changes, 1):7.1f}")


def _version(path: Path) -> list[int]:
    return [int(part) for part in path.stem.replace("-", ".").split(".") if part.isdigit()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("--patience", type=float, default=60, help="seconds to give graph_diff")
    arguments = parser.parse_args()
    pato = arguments.data / "pato"
    compare_speed(pato / "pato-2015.owl", pato / "pato-2025.owl", arguments.patience)
    compare_sizes(arguments.data)


if __name__ == "__main__":
    main()

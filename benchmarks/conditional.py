"""How many conditional possibilities real upgrades bring, and what looking for them costs.

python -m benchmarks.conditional DATA_DIR
"""

import argparse
import gc
import time
from collections import Counter
from pathlib import Path

from narrower import KnowledgeBase, read
from narrower.plans import Plan
from narrower.rdf.dataset import Dataset
from narrower.rdf.names import shorten

UPGRADES = (
    ("cidoc", "cidoc-5.0.4.rdf", "cidoc-6.2.rdf", "amon-carter.ttl.gz"),
    ("cidoc", "cidoc-6.2.rdf", "cidoc-7.1.3.rdf", "amon-carter.ttl.gz"),
    ("brick", "brick-1.1.ttl", "brick-1.2.ttl", "soda-1.1.ttl"),
    ("brick", "brick-1.2.ttl", "brick-1.4.ttl", "soda-1.2.ttl"),
    ("brick", "brick-1.2.ttl", "brick-1.4.ttl", "gtc-1.2.ttl"),
    ("schemaorg", "schemaorg-3.1.ttl", "schemaorg-9.0.ttl", "examples.nt"),
    ("music", "mo-2008-10-28.rdf", "mo-2010-02-13.rdf", "example-*"),
)


def upgraded(
    old: Dataset, new: Dataset, data: Dataset, plan: Plan, conditional: bool
) -> tuple[KnowledgeBase, float]:
    """The knowledge base after the upgrade, and the upgrade's CPU time."""
    kb = KnowledgeBase(old, data, conditional=conditional)
    gc.collect()
    start = time.process_time()
    kb.upgrade(new, plan=plan)
    return kb, time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("--runs", type=int, default=3, help="the best of so many is timed")
    arguments = parser.parse_args()
    for folder, *names in UPGRADES:
        old, new, data = (read(*sorted((arguments.data / folder).glob(name))) for name in names)
        opened = KnowledgeBase(old, data, assume="open")
        plan = opened.plan(new)
        opened.upgrade(new, plan=plan)
        seconds: dict[bool, list[float]] = {False: [], True: []}
        for conditional in [False, True] * arguments.runs:
            kb, taken = upgraded(old, new, data, plan, conditional)
            seconds[conditional].append(taken)
        found = Counter(each.predicate for each in kb.possible("conditional"))
        with_them, without = min(seconds[True]), min(seconds[False])
        print("{} to {}, {}".format(*names))
        print(f"  {kb.count():,} refinements, {found.total():,} conditional")
        print(f"  {with_them:.2f} s, which is {with_them / without:.2f} times that without them")
        print(f"  {opened.count('conditional'):,} conditional if the data starts open")
        for property_, size in found.most_common(5):
            print(f"  {size:9,} {shorten(property_, kb.prefixes)}")


if __name__ == "__main__":
    main()

"""Lists what is marked likely in two real upgrades, which have no known truth, for judging."""

import argparse
from collections import defaultdict
from pathlib import Path

from benchmarks.ranking.measures import MARKED
from narrower import KnowledgeBase
from narrower.rdf.terms import local_name
from narrower.rdf.vocabulary import RDF

_UPGRADES = (
    ("brick", "soda-1.2.ttl", "brick-1.2.ttl", "brick-1.3.ttl"),
    ("schemaorg", "examples.nt", "schemaorg-3.1.ttl", "schemaorg-30.0-https.ttl"),
)


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder with data/")
    folder = parser.parse_args().folder / "data"
    for field, *names in _UPGRADES:
        data, old, new = (folder / field / name for name in names)
        kb = KnowledgeBase(old, data)
        kb.upgrade(new, plan="auto")
        firsts, marked = list(kb.suggestions(top=1)), defaultdict(list)
        for first in firsts:
            if first.confidence in MARKED:
                term = first.object if first.predicate == RDF.type else first.predicate
                marked[local_name(term)].append(first)
        print(f"{data.name}: {sum(map(len, marked.values()))} of {len(firsts)} first suggestions")
        for term, each in sorted(marked.items()):
            for why in dict.fromkeys(first.why for first in each):
                print(f"  {term} ({len(each)}): {why}")


if __name__ == "__main__":
    main()

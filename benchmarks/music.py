"""The Music Ontology's eight versions, beside Tables 3 and 4 of the specificity paper.

python -m benchmarks.music DATA_DIR

DATA_DIR/music holds the versions as mo-DATE.rdf, and the ontology's own examples as example-*.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from narrower import KnowledgeBase, read
from narrower.rdf.dataset import Dataset
from narrower.rdf.vocabulary import RDF
from narrower.schema.ontology import Ontology

DATES = (
    *("2007-08-07", "2007-08-10", "2007-08-12", "2007-09-18"),
    *("2007-12-06", "2008-07-28", "2008-10-28", "2010-02-13"),
)
TABLE_2 = dict(zip(DATES, (113, 94, 93, 93, 94, 86, 124, 95), strict=True))
"""The paper's number of classes in each version."""
TABLE_3 = dict(zip(DATES[1:], (0, 0, 0, 21, 34, 289, 153), strict=True))
"""Its possible triples after the upgrade to each version, where none was possible before."""
TABLE_4 = dict(zip(DATES[5:], (55, 306, 153), strict=True))
"""The same, where those of the one upgrade before were."""

_COLUMNS = ("Paper", "Classes", "Properties", "Refinements", "Conditional")


def after_upgrades(versions: Sequence[Dataset], data: Dataset) -> tuple[int, int, int, int]:
    """The possible classes and properties, the refinements among them, and the conditional ones."""
    first, *later = versions
    kb = KnowledgeBase(first, data)
    for version in later:
        kb.upgrade(version)
    classes = kb.count("all", predicate=RDF.type)
    return classes, kb.count("all") - classes, kb.count(), kb.count("conditional")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    folder = parser.parse_args().data / "music"
    versions = [read(folder / f"mo-{date}.rdf") for date in DATES]
    data = read(*sorted(folder.glob("example-*")))
    print(f"The data has {len(data)} triples. The paper's had 26.")

    print(f"\nClasses (Table 2)\n{'Version':12}{'Paper':>13}{'Here':>13}{'New':>13}")
    earlier = None
    for date, version in zip(DATES, versions, strict=True):
        classes = Ontology(version).axioms.classes
        new = len(classes - earlier) if earlier else ""
        print(f"{date:12}{TABLE_2[date]:13}{len(classes):13}{new:13}")
        earlier = classes

    for title, paper, steps in (
        ("Nothing was possible before (Table 3)", TABLE_3, 1),
        ("What the upgrade before made possible is kept (Table 4)", TABLE_4, 2),
    ):
        print(f"\n{title}\n{'Upgrade to':12}{''.join(f'{name:>13}' for name in _COLUMNS)}")
        for date, published in paper.items():
            last = DATES.index(date)
            found = after_upgrades(versions[last - steps : last + 1], data)
            print(f"{date:12}{''.join(f'{n:13,}' for n in (published, *found))}")


if __name__ == "__main__":
    main()

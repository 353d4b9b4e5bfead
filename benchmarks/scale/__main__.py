"""Narrower beside its peers. With DATABASE_URL set, on PostgreSQL as well as on SQLite."""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.scale import (
    changes,
    commands,
    hierarchies,
    hubs,
    ontologies,
    pages,
    phenotypes,
    scoring,
    shapes,
    thesauri,
)
from benchmarks.scale.measuring import HERE, Checkout, Store
from benchmarks.scale.plot import growth_plot
from tests.servers import DATABASE_URL

PARTS = (
    "regular",
    "irregular",
    "paper",
    "real",
    "pages",
    "queue",
    "growth",
    "changes",
    "hierarchies",
    "hub",
    "tate",
    "thesaurus",
    "phenotypes",
)


class Bench:
    """Each of `PARTS` is a method."""

    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self._options, self._folder = options, folder

    def regular(self) -> None:
        case = self._case(shapes.regular)
        for store in self._stores():
            commands.beside_peers(store, case, upgrade_goal=0.5)
            commands.space(store)
            commands.start_up(store)

    def irregular(self) -> None:
        case = self._case(shapes.irregular)
        for store in self._stores():
            commands.beside_peers(store, case, upgrade_goal=1)

    def paper(self) -> None:
        from benchmarks.scale.engine import beside_algorithm_1

        for shape, triples in shapes.PAPER_SIZES.items():
            _apart(beside_algorithm_1, self._case(shape, triples * self._options.times))

    def real(self) -> None:
        for case in shapes.real(self._options.data) if self._options.data else ():
            for store in self._stores():
                commands.whole_loop(store, case)

    def pages(self) -> None:
        case = self._case(getattr(shapes, self._options.shape))
        for store in self._stores():
            scoring.on_one_core(self._upgraded(store, case), goal=False)
            pages.bulk_decision(store, self._pages(store))

    def queue(self) -> None:
        """On Tate's subjects."""
        for store in self._stores() if self._options.trials else ():
            files = ("subjects-1.ttl", "subjects-2.ttl", "artworks.ttl.gz")
            case = shapes.Case(
                "Tate", *(self._options.trials.resolve() / "tate" / f for f in files)
            )
            scoring.on_one_core(self._upgraded(store, case), goal=True)
            scoring.by_workers(store)
            self._pages(store)

    def growth(self) -> None:
        size = self._options.size
        runs: dict[str, dict[int, commands.Runs]] = defaultdict(dict)
        for triples in (size // 100, size // 10, size, size * 10):
            case = self._case(shapes.regular, triples)
            for store in self._stores():
                found = runs[store.database]
                found[triples] = commands.whole_loop(store, case)
                if triples > size:
                    commands.growth(found[size], found[triples])
        if self._options.plot:
            self._options.plot.write_text(growth_plot(runs))

    def changes(self) -> None:
        size = self._options.size
        cases = [self._case(shapes.regular, triples) for triples in (size // 100, size)]
        for store in self._stores(beside=True, limited=False):
            print(f"\n{cases[0].name} and {cases[1].name} on {store.title}")
            small, large = (changes.costs(store, case) for case in cases)
            changes.growth(store, small, large)
            changes.beside_peer(store, cases[1], large)
            if store.checkout == HERE:
                ours = large.create
            else:
                changes.imports(ours, large.create)

    def hierarchies(self) -> None:
        for shape, classes in ontologies.CLASSES.items():
            sizes = (int(classes * self._options.classes) // part for part in (10, 1))
            cases = [self._case(shape, size) for size in sizes]
            for store in self._stores(beside=True):
                hierarchies.growth(store, *cases)

    def hub(self) -> None:
        links = self._options.links
        cases = {size: self._case(shapes.hub, size) for size in (links // 10, links)}
        for store in self._stores(beside=True):
            hubs.growth(store, cases)

    def _upgraded(self, store: Store, case: shapes.Case) -> Store:
        created = commands.create(store, case)
        store.run("kb", "upgrade", commands.KB, case.new)
        print(f"\nThe queue of {case.name} on {store.database}")
        pages.text_index(store, created)
        store.site("vacuum", commands.KB)
        return store

    def _pages(self, store: Store) -> str:
        """It gives the address of a server that is still running."""
        options = self._options
        pages.each_page(store)
        pages.ranking(store)
        urls = pages.serve(store, options.web if store.database == "PostgreSQL" else 1)
        for how_many in options.curators:
            pages.curators(store, urls, how_many, options.seconds)
        return urls[0]

    def tate(self) -> None:
        for store in self._stores() if self._options.trials else ():
            thesauri.tate(store, self._options.trials.resolve() / "tate")

    def thesaurus(self) -> None:
        cases = [self._case(thesauri.thesaurus, self._options.concepts // part) for part in (10, 1)]
        for store in self._stores():
            thesauri.growth(store, *cases)

    def phenotypes(self) -> None:
        for store in self._stores():
            phenotypes.looking_again(store, self._folder)

    def _case(self, shape: object, size: int | None = None) -> shapes.Case:
        return _apart(shapes.generated, shape, size or self._options.size, self._folder)

    def _stores(self, *, beside: bool = False, limited: bool = True) -> Iterator[Store]:
        """A new store on each database. With `beside`, each is followed by the other checkout's."""
        options = self._options
        limits = {HERE: None}
        if beside and options.beside:
            limits[Checkout(options.beside.resolve())] = options.limit if limited else None
        for url in dict.fromkeys((None, DATABASE_URL or None)):
            if options.database in (None, "postgresql" if url else "sqlite"):
                for checkout, limit in limits.items():
                    with (
                        TemporaryDirectory(dir=self._folder) as home,
                        Store(home, url, None, checkout=checkout, limit=limit) as store,
                    ):
                        yield store


def _apart(work, *arguments):
    """In another process, whose memory the commands that are measured later do not inherit."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.scale", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    add("--size", type=int, default=1_000_000, help="triples; growth goes to ten times as many")
    add("--times", type=int, default=100, help="the size of the paper's data, in multiples")
    add("--classes", type=float, default=1, help="the size of the large hierarchies, in multiples")
    add("--links", type=int, default=100_000, help="of the larger hub")
    add("--data", type=Path, metavar="DATA_DIR", help="the real ontologies and data")
    add("--trials", type=Path, metavar="TRIALS_DIR", help="it has the folder tate")
    add("--concepts", type=int, default=thesauri.CONCEPTS, help="of the larger thesaurus")
    add("--database", choices=("sqlite", "postgresql"), help="only this one")
    add("--beside", type=Path, metavar="PATH", help="another checkout, to be measured as well")
    add("--limit", type=float, default=30, help="seconds that a command of that checkout may take")
    add("--shape", choices=("regular", "irregular"), default="regular", help="for the pages")
    add("--curators", type=int, nargs="+", default=[20, 5], help="how many, in each round")
    add("--seconds", type=int, default=60, help="how long the curators work")
    add("--web", type=int, default=2, help="web processes on PostgreSQL")
    add("--plot", type=Path, metavar="FILE.svg", help="where growth draws its plot")
    add("--keep", type=Path, metavar="DIR", help="keep the generated files here, and reuse them")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part named {', '.join(sorted(unknown))}")
    if options.database == "postgresql" and not DATABASE_URL:
        parser.error("set DATABASE_URL")
    options.data = options.data and options.data.resolve()
    with TemporaryDirectory(prefix="narrower-bench-") as scratch:
        folder = Path(options.keep or scratch).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for part in options.parts or PARTS:
            getattr(Bench(options, folder), part)()


if __name__ == "__main__":
    main()

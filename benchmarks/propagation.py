"""Propagating on demand, beside storing every propagated statement (the paper's section 7).

python -m benchmarks.propagation [--triples N] [--assume open] [--cpu]

It prints the table of docs/corrections.md, and works in a store of its own that it throws away.
"""

import argparse
import os
import random
import sqlite3
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from curation.cli.store import open_store
from narrower.corrections.correction import Correction
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.profiles import Assumption
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF, RDFS, Namespace

CRM = Namespace("http://www.cidoc-crm.org/cidoc-crm/")
PART_OF, BY = CRM.P9i_forms_part_of, CRM.P14_carried_out_by
DEPTH, PARTS = 6, 3
SAMPLES = 100

Row = tuple[int, int, int]


def ontology() -> Dataset:
    """As much of CIDOC CRM as the preset's rules touch."""
    chains = (
        ("P14_carried_out_by", "P11_had_participant", "P12_occurred_in_the_presence_of"),
        ("P14i_performed", "P11i_participated_in", "P12i_was_present_at"),
        ("P16_used_specific_object", "P12_occurred_in_the_presence_of"),
        ("P16i_was_used_for", "P12i_was_present_at"),
    )
    triples = [
        (CRM[c[n]], RDFS.subPropertyOf, CRM[c[n + 1]]) for c in chains for n in range(len(c) - 1)
    ]
    triples += [(CRM[p], RDF.type, RDF.Property) for p in ("P46_is_composed_of", "P128_carries")]
    for name in ("P9_consists_of", "P9i_forms_part_of"):
        triples += [(CRM[name], end, CRM.E7_Activity) for end in (RDFS.domain, RDFS.range)]
    return Dataset.of(
        [*triples, (BY, RDFS.domain, CRM.E7_Activity), (BY, RDFS.range, CRM.E39_Actor)]
    )


def hierarchies(size: int, rng: random.Random) -> Iterator[Triple]:
    """Of 1,093 activities each. A tenth of them have a second whole, and a tenth have an actor."""
    made = activities = 0
    while made < size:
        above: list[Term] = []
        for depth in range(DEPTH + 1):
            level = [f"<urn:activity:{activities + n}>" for n in range(PARTS**depth)]
            activities += len(level)
            for activity in level:
                wholes = {rng.choice(above) for _ in range(1 + (rng.random() < 0.1)) if above}
                triples = [(activity, PART_OF, whole) for whole in sorted(wholes)]
                if not above or rng.random() < 0.1:
                    triples.append((activity, BY, f"<urn:actor:{rng.randrange(size // 100)}>"))
                made += len(triples)
                yield from triples
            above = level


class Stopwatch:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self.laps: dict[str, list[float]] = defaultdict(list)

    @contextmanager
    def lap(self, name: str) -> Iterator[None]:
        start = self._clock()
        yield
        self.laps[name].append(self._clock() - start)

    def cell(self, name: str) -> str:
        laps = sorted(self.laps[name])
        if len(laps) < 2:
            return f"{laps[0]:.2f} s" if laps else ""
        slow = laps[int(len(laps) * 0.95)]
        return f"{statistics.median(laps) * 1000:.2f} ms ({slow * 1000:.2f})"


class Table:
    """The other way at its cheapest: a bare SQLite table, with no log, profiles or ORM.

    It is even told which rows a retraction changes, and is timed only for writing them.
    """

    def __init__(self, path: Path) -> None:
        self._db = sqlite3.connect(path)
        self._db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
            "CREATE TABLE statement (s, p, o, PRIMARY KEY (s, o, p)) WITHOUT ROWID;"
            "CREATE INDEX by_object ON statement (o)"
        )

    def write(self, removed: Iterable[Row], added: Iterable[Row]) -> None:
        with self._db:
            self._db.executemany("DELETE FROM statement WHERE (s, p, o) = (?, ?, ?)", removed)
            self._db.executemany("INSERT OR IGNORE INTO statement VALUES (?, ?, ?)", added)

    def propagate(self, by: int, part_of: int) -> None:
        with self._db:
            self._db.execute(
                "INSERT OR IGNORE INTO statement WITH RECURSIVE given(s, o) AS ("
                "SELECT s, o FROM statement WHERE p = :by UNION SELECT part.s, given.o "
                "FROM given JOIN statement AS part ON part.o = given.s AND part.p = :part_of"
                ") SELECT s, :by, o FROM given",
                {"by": by, "part_of": part_of},
            )

    def about(self, node: int) -> list[Row]:
        query = (
            "SELECT * FROM statement WHERE s = :n UNION ALL SELECT * FROM statement WHERE o = :n"
        )
        return self._db.execute(query, {"n": node}).fetchall()

    def size(self) -> str:
        [(rows, size)] = self._db.execute(
            "SELECT count(*), page_count * page_size "
            "FROM statement, pragma_page_count, pragma_page_size"
        )
        return f"{rows:,} ({size / 1e6:,.0f} MB)"


def run(size: int, assume: Assumption, folder: Path, clock: Callable[[], float]) -> None:
    from kbstore.caller import Caller
    from kbstore.files import Files
    from kbstore.queries.instances.descriptions import Description
    from kbstore.services.curating import corrections, decisions
    from kbstore.services.curating.undo import undo
    from kbstore.services.data import creation
    from kbstore.services.ontology import rules
    from kbstore.storage.propagation import closure_of
    from kbstore.storage.snapshot import reading

    rng, caller = random.Random(1), Caller("benchmark")
    ours, theirs = Stopwatch(clock), Stopwatch(clock)
    data = Dataset.of(hierarchies(size, rng))
    kb = creation.create("parts", Files(["crm.ttl"], ontology()), data, caller, assume=assume).kb
    with ours.lap("Turning the rules on"):
        rules.add_preset(kb, "cidoc-provenance", caller)

    # The store numbers terms as the dataset does.
    numbers, texts, base = data.terms, data.terms.texts, kb.base
    activities = [number for number, text in enumerate(texts) if ":activity:" in text]
    actors = [number for number, text in enumerate(texts) if ":actor:" in text]

    def propagated(nodes: list[int]) -> set[Row]:
        """Only `carried out by`: not its inverse, and not their superproperties."""
        with reading(kb) as store:
            found = closure_of(store).about([base + node for node in nodes])
            bit = store.schema.properties.bit(BY)
        return {(s - base, numbers[BY], o - base) for (s, o), given in found.items() if given & bit}

    table = Table(folder / "stored.sqlite3")
    table.write([], data.quads[:, :3].tolist())
    stated_size = table.size()
    with theirs.lap("Turning the rules on"):
        table.propagate(numbers[BY], numbers[PART_OF])
    print("| | Computed on demand | Stored |\n|---|---|---|")
    print(f"| Statements (as a bare table) | {stated_size} | {table.size()} |")

    for name, nodes in (
        ("What an activity is given", activities),
        ("What an actor is given", actors),
    ):
        for node in rng.choices(nodes, k=SAMPLES):
            with ours.lap(name), reading(kb) as store:
                closure_of(store).about([base + node])
            with theirs.lap(name):
                table.about(node)
    for node in rng.choices(activities, k=SAMPLES):
        with ours.lap("The same for an activity, with labels and sources"), reading(kb) as store:
            profile = store.profiles[store.profile_ids([base + node])[base + node]]
            about = Description(store, base + node, profile)
            about.propagated(about.propagated_pairs())

    for node in rng.choices(activities, k=SAMPLES):
        if not (given := sorted(propagated([node]))):
            continue
        actor = rng.choice(given)[2]
        triple, before = (texts[node], BY, texts[actor]), propagated([actor])
        for name, keep in (("Disassociation", False), ("Contraction", True)):
            with ours.lap(name):
                corrections.correct(kb, Correction(triple, None, keep), caller)
            lost = before - propagated([actor])
            with theirs.lap(name):
                table.write(lost, [])
            table.write([], lost)
            undo(kb, None, caller)
        if assume is Assumption.OPEN:
            accepted = Decision((texts[node], BY, texts[rng.choice(actors)]), Verdict.ACCEPT)
            with ours.lap("Accepting an actor"):
                decisions.decide(kb, [accepted], caller)
    for name in ours.laps:
        print(f"| {name} | {ours.cell(name)} | {theirs.cell(name)} |")
    print(f"\nMedians of about {SAMPLES} runs, with the 95th percentile in brackets.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--triples", type=int, default=1_000_000)
    parser.add_argument("--assume", type=Assumption, default=Assumption.SPECIFIC)
    parser.add_argument("--cpu", action="store_true", help="Count CPU time, for a busy machine.")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter
    with TemporaryDirectory() as folder:
        os.environ["NARROWER_HOME"] = folder
        os.environ.pop("DATABASE_URL", None)
        open_store()
        run(max(arguments.triples, 1_000), arguments.assume, Path(folder), clock)


if __name__ == "__main__":
    main()

"""Complex change detection beside the same patterns as SPARQL in pyoxigraph's store.

    python -m benchmarks.complex_changes [SIZE ...]

Both start from the simple changes of a made-up refresh of a museum's data. The store gets them in
the cheapest form, one quad each in a graph of added or of deleted triples, from N-Quads in memory.
It only has to give its rows, and not the changes that each result contains.
"""

import argparse
import gc
import time
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import TypeVar

from pyoxigraph import QuerySolutions, RdfFormat, Store

from narrower.changes import diff
from narrower.changes.complex import detect, parse_definitions
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Triple, literal
from narrower.rdf.vocabulary import RDF, Namespace

T = TypeVar("T")

EX = Namespace("http://example.org/")
DEFINITIONS = f"""
PREFIX : <{EX}>
CREATE COMPLEX CHANGE New_object(id, title, year) {{
  CHANGE LIST Add_Type_To_Individual(id, type), Add_Property_Instance(id, p, title),
              Add_Property_Instance(id, q, year) ? ;
  FILTER LIST type = :Object, p = :title, q = :year }}
CREATE COMPLEX CHANGE New_loan(id, Objects) {{
  CHANGE LIST Add_Type_To_Individual(id, type), Add_Property_Instance(id, p, object) + ;
  FILTER LIST type = :Loan, p = :lends ;
  BINDING LIST union(object) as Objects }}
CREATE COMPLEX CHANGE Loan_of_a_new_object(id, object) {{
  CHANGE LIST New_loan(id, Objects), New_object(object, title, year) ;
  FILTER LIST object in Objects }}
CREATE COMPLEX CHANGE Moved(id, from, to) {{
  CHANGE LIST Delete_Property_Instance(id, p, from), Add_Property_Instance(id, p, to) ;
  FILTER LIST p = :location }}
CREATE COMPLEX CHANGE Arrivals(place, Objects) {{
  CHANGE LIST Moved(id, from, place) + ;
  BINDING LIST union(id) as Objects }}
"""
_OBJECT = "?id a :Object ; :title ?title OPTIONAL { ?id :year ?year }"
_MOVED = "GRAPH :deleted { ?id :location ?from } GRAPH :added { ?id :location ?to }"
QUERIES = {
    "New_object": f"SELECT * {{ GRAPH :added {{ {_OBJECT} }} }}",
    "New_loan": """SELECT ?id (GROUP_CONCAT(STR(?object)) AS ?objects)
        { GRAPH :added { ?id a :Loan ; :lends ?object } } GROUP BY ?id""",
    "Loan_of_a_new_object": f"""SELECT ?loan ?id
        {{ GRAPH :added {{ ?loan a :Loan ; :lends ?id . {_OBJECT} }} }}""",
    "Moved": f"SELECT * {{ {_MOVED} }}",
    "Arrivals": f"SELECT ?to (GROUP_CONCAT(STR(?id)) AS ?objects) {{ {_MOVED} }} GROUP BY ?to",
}


def refresh(size: int) -> tuple[list[Triple], list[Triple]]:
    """About `size` triples, deleted and added."""
    random = Random(size)
    deleted: list[Triple] = []
    added: list[Triple] = []
    while len(deleted) + len(added) < size:
        number = len(added)
        new, kept, loan = (EX[f"{kind}{number}"] for kind in ("new", "kept", "loan"))
        added += [(new, RDF.type, EX.Object), (new, EX.title, literal(f"Study {number}"))]
        if random.random() < 0.6:
            added.append((new, EX.year, literal(str(random.randrange(1500, 2000)))))
        before, after = (EX[f"room{room}"] for room in random.sample(range(500), 2))
        deleted.append((kept, EX.location, before))
        added.append((kept, EX.location, after))
        if random.random() < 0.3:
            added += [(loan, RDF.type, EX.Loan), (loan, EX.lends, new), (loan, EX.lends, kept)]
    return deleted, added


def by_sparql(quads: str) -> Counter[str]:
    store = Store()
    store.bulk_load(quads, RdfFormat.N_QUADS, lenient=True)
    counts: Counter[str] = Counter()
    for name, query in QUERIES.items():
        solutions = store.query(query, prefixes={"": str(EX)})
        assert isinstance(solutions, QuerySolutions)
        counts[name] = sum(1 for _ in solutions)
    return counts


def timed(work: Callable[[], T], runs: int = 3) -> tuple[T, float]:
    """The result, and the least CPU time that it took."""
    seconds = []
    for _ in range(runs):
        gc.collect()
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def measure(size: int) -> None:
    deleted, added = refresh(size)
    quads = "".join(
        f"{s} {p} {o} {graph} .\n"
        for graph, triples in ((EX.deleted, deleted), (EX.added, added))
        for s, p, o in triples
    )
    expected, theirs = timed(lambda: by_sparql(quads))
    old, new = Dataset.of(deleted), Dataset.of(added)
    changes, diffing = timed(lambda: diff(old, new), runs=1)
    definitions = parse_definitions(DEFINITIONS)
    found, ours = timed(lambda: detect(definitions, changes))
    if Counter(change.name for change in found) != expected:
        raise SystemExit("The two disagree.")
    times = f"{ours:9.2f} s{theirs:9.2f} s{ours / theirs:8.2f}{diffing:12.2f} s"
    print(f"{size:14,}{len(found):10,}{times}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", type=int, nargs="*", default=[100_000, 1_000_000], metavar="SIZE")
    sizes = parser.parse_args().sizes
    print("Simple changes   Complex   Narrower     SPARQL   Ratio   Diff before   (CPU time)")
    for size in sizes:
        measure(size)


if __name__ == "__main__":
    main()

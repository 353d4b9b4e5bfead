"""How the diff, the proposal and the review grow with a thesaurus.

python -m benchmarks.thesauri [CONCEPTS]

Each size runs in a process of its own. The next version adds 2% of the concepts, moves 1%, merges
0.5% into others and gives 0.5% a new IRI. The data has two values for each concept.
"""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from random import Random
from typing import TypeVar

from narrower.changes import diff_ontologies
from narrower.plans import propose
from narrower.plans.review import review
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Triple
from narrower.rdf.vocabulary import DCTERMS, OWL, RDF, SKOS
from narrower.schema.ontology import Ontology

T = TypeVar("T")
_CHILDREN = 8


def concept(number: int) -> str:
    return f"<http://example.org/concept/{number}>"


def version(size: int, *, later: bool) -> Iterator[Triple]:
    """Only leaves, which are the last seven eighths, are moved, merged or renamed."""
    random = Random(1)
    for number in range(size + size // 50 * later):
        fate = number % 200 if later and size // _CHILDREN < number < size else -1
        name = concept(number + 10**8 * (fate == 0))
        parent = (
            random.randrange(size // _CHILDREN) if fate in (1, 2) else (number - 1) // _CHILDREN
        )
        yield name, RDF.type, SKOS.Concept
        yield name, SKOS.prefLabel, f'"Concept {number}"@en'
        if fate == 3:
            yield name, OWL.deprecated, '"true"'
            yield name, DCTERMS.isReplacedBy, concept(number + 1)
        elif number:
            yield name, SKOS.broader, concept(parent)


def measure(size: int) -> None:
    def timed(what: str, work: Callable[[], T]) -> T:
        start = time.process_time()
        result = work()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(
            f"{size:>9,} concepts  {what:<9}{time.process_time() - start:7.1f} s {peak:>7,} MB peak"
        )
        return result

    def loaded() -> tuple[State, Ontology]:
        random = Random(2)
        values = (
            (
                f"<http://example.org/item/{n // 5}>",
                DCTERMS.subject,
                concept(random.randrange(size)),
            )
            for n in range(2 * size)
        )
        old, new = (Ontology(Dataset.of(version(size, later=each))) for each in (False, True))
        _ = new.axioms
        return State.start(old, Dataset.of(values)), new

    state, new = timed("loading", loaded)
    print(timed("diff", lambda: diff_ontologies(state.ontology, new).summary))
    proposal = timed("proposal", lambda: propose(state, new))
    timed("review", lambda: review(state, new, proposal, "", {}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("concepts", nargs="?", type=int, default=500_000)
    largest = parser.parse_args().concepts
    for size in (largest // 10, largest):
        child = multiprocessing.Process(target=measure, args=(size,))
        child.start()
        child.join()


if __name__ == "__main__":
    main()

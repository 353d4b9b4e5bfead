"""Values: Tate's subjects beside SPARQL, and how commands and pages grow with a thesaurus."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from benchmarks.scale.measuring import Run, Store, median, peer, report
from benchmarks.scale.ontologies import branching
from benchmarks.scale.shapes import Case, Model, Shape
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import DCTERMS, RDF, RDFS, SKOS

CONCEPTS = 500_000
_VALUES_PER_RECORD = 5
_RECORD = "<http://example.org/ontology/Record>"
_TIMES, _MEGABYTES, _TATE_MEGABYTES = 12, 3_000, 600
_PAGE_TIMES, _PAGE_NOISE = 1.5, 0.02


def thesaurus(model: Model, size: int) -> Shape:
    """So many concepts and twice as many values. The next version adds 2%, and moves 1%.

    Half of the concepts have several parents. As in a catalogue, a few are used very often.
    """
    random = model.random
    names = [f"<http://example.org/concept/{n}>" for n in random.sample(range(10**8), 2 * size)]
    parents, labels = branching(random, size), [model.words(2) for _ in range(size)]

    def triples() -> Iterator[Triple]:
        yield _RECORD, RDF.type, RDFS.Class
        for name, label, broader in zip(names, labels, parents, strict=False):
            yield name, RDF.type, SKOS.Concept
            yield name, SKOS.prefLabel, f'"{label}"@en'
            yield from ((name, SKOS.broader, names[parent]) for parent in dict.fromkeys(broader))

    old, used = list(triples()), random.sample(names[:size], size)
    for place in random.sample(range(3, size), size // 100):
        parents[place][0] = random.randrange(place)
    for _ in range(size // 50):
        parents.append(random.sample(range(len(parents)), 1 + (random.random() < 0.3)))
        labels.append(model.words(2))
    model.triples = list(triples())
    return old, _records(model, used, 2 * size // _VALUES_PER_RECORD)


def _records(model: Model, concepts: list[Term], how_many: int) -> Iterator[Triple]:
    weights = list(accumulate(rank**-0.8 for rank in range(1, len(concepts) + 1)))
    for number in range(how_many):
        record, subjects = f"<http://example.org/item/{number}>", dict[Term, None]()
        while len(subjects) < _VALUES_PER_RECORD:
            subjects[model.random.choices(concepts, cum_weights=weights)[0]] = None
        yield record, RDF.type, _RECORD
        yield record, RDFS.label, f'"{model.words(3)}"'
        yield from ((record, DCTERMS.subject, subject) for subject in subjects)


def tate(store: Store, folder: Path) -> None:
    """It fails unless SPARQL counts as many refinements."""
    old, new, data = (folder / n for n in ("subjects-1.ttl", "subjects-2.ttl", "artworks.ttl.gz"))
    created = store.timed("kb", "create", "tate", "--schema", old, "--data", data)
    upgraded = store.timed("kb", "upgrade", "tate", new)
    counted = median(lambda: store.timed("kb", "possible", "tate", "--count"), 3)
    queried = peer("value_candidates", old, new, data)
    assert int(queried.last_line) == int(counted.last_line)
    print(f"\nTate on {store.database}: {int(counted.last_line):,} refinements")
    report("Import", created)
    report("Upgrade", upgraded, f"{_TATE_MEGABYTES} MB", upgraded.megabytes < _TATE_MEGABYTES)
    report("Count", counted)
    ratio = upgraded.seconds / queried.seconds
    report("Upgrade / load and SPARQL", f"{ratio:.2f} of {queried}", "1 times", ratio < 1)


def growth(store: Store, small: Case, large: Case) -> None:
    print(f"\n{small.name} and {large.name} on {store.database}")
    few, many = (_commands(store, case) for case in (small, large))
    for work in few:
        ratio = many[work].seconds / few[work].seconds
        figures = f"{few[work]} and {many[work]}: {ratio:.1f} times"
        goal = f"{_TIMES} times, {_MEGABYTES:,} MB" if work == "Upgrade" else ""
        report(work, figures, goal, ratio <= _TIMES and many[work].megabytes < _MEGABYTES)
    sizes = (store.timed("kb", "possible", case.name, "--count") for case in (small, large))
    report("Refinements", " and ".join(f"{int(run.last_line):,}" for run in sizes))
    quick, slow = (store.probe_values("pages", case.name) for case in (small, large))
    for page in quick:
        figures = f"{1000 * quick[page]:,.0f} ms and {1000 * slow[page]:,.0f} ms"
        if page.startswith("First"):
            report(page, figures)
        else:
            met = slow[page] <= _PAGE_TIMES * quick[page] + _PAGE_NOISE
            report(page, figures, f"{_PAGE_TIMES} times, and 20 ms", met)


def _commands(store: Store, case: Case) -> dict[str, Run]:
    return {
        "Import": store.timed("kb", "create", case.name, "--schema", case.old, "--data", case.data),
        "Upgrade": store.timed("kb", "upgrade", case.name, case.new),
    }

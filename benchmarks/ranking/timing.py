"""Processor time that the engine takes. A store's look-ups come on top."""

from collections.abc import Callable, Iterator
from statistics import median
from time import process_time

from benchmarks.ranking.trials import Trial
from narrower.possibilities.kinds import Kind
from narrower.possibilities.listing import Possibility
from narrower.ranking import Ranker
from narrower.rdf.vocabulary import RDF

_PAGES = 15
_ROWS = 50


def timings(trial: Trial) -> Iterator[tuple[str, float]]:
    """Median milliseconds. Each page shows other instances, and a tenth has been accepted."""
    trial = trial.with_accepted(0.1, seed=0)
    schema, evidence = trial.state.schema, trial.evidence
    ranker = Ranker(schema, trial.glossary)
    tables = [trial.undecided[page::_PAGES][:_ROWS] for page in range(_PAGES)]
    wide = [
        [Possibility(row[0].subject, RDF.type, c, Kind.UNRELATED, 1) for c in schema.classes.terms]
        for row, *_ in tables
    ]
    yield "Build a ranker", _median(lambda _: Ranker(schema, trial.glossary))
    yield (
        f"One instance, all {len(schema.classes):,} classes explained",
        _median(lambda page: list(ranker.rank([wide[page]], evidence))),
    )
    yield (
        f"A table of {_ROWS} instances, top 3",
        _median(lambda page: list(ranker.rank(tables[page], evidence, top=3))),
    )


def _median(work: Callable[[int], object]) -> float:
    times = []
    for page in range(_PAGES):
        start = process_time()
        work(page)
        times.append(process_time() - start)
    return 1000 * median(times)

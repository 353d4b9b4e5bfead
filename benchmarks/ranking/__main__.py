"""Prints the figures of docs/ranking.md, and the weights that `narrower.ranking` should ship."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.ranking import baselines, corpus
from benchmarks.ranking.curator import Curator, one_by_one
from benchmarks.ranking.fitting import Observation, fit, observe
from benchmarks.ranking.measures import Accuracy, accuracy, first_suggestions, marks
from benchmarks.ranking.timing import timings
from benchmarks.ranking.trials import Trial
from narrower.ranking import Confidence, Ranker

_SEEDS = range(5)
_METHODS = ("Distance", "N-grams", "Narrower")


class Result(NamedTuple):
    accuracies: Sequence[Accuracy]
    """One for each of the methods."""
    marks: Counter[tuple[Confidence, bool]]


class Results(NamedTuple):
    trial: Trial
    before: Result
    after: Sequence[Result]
    """Once a tenth is accepted, for each seed."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ranking", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with brick/, cidoc/ and schemaorg/")
    folder = parser.parse_args().data
    buildings = corpus.buildings(folder)
    trials = [*buildings, *corpus.other_fields(folder)]
    observed: dict[str, list[Observation]] = {trial.name: [] for trial in trials}
    for trial in trials:
        observed[trial.name] += observe(trial) + observe(trial.with_accepted(0.1, seed=0))

    rankers = {trial: _fitted_without(trial, observed) for trial in trials}
    results = [_results(rankers[trial], trial) for trial in trials]
    _table(("First suggestion right", *_METHODS), _summary(results[: len(buildings)]))
    _table(
        (
            "Trial",
            "Scored",
            "Distance and lot",
            *_METHODS,
            *(f"{m}, a tenth" for m in _METHODS[1:]),
        ),
        map(_detail, results),
    )
    _table(
        ("Trial", "Likely", "Of those, right", "Sure, a tenth", "Of those, right"),
        map(_confidence, results),
    )
    _table(("Trial, shipped weights", "No decisions", "A tenth"), map(_as_shipped, trials))
    _report_curator(rankers[buildings[0]], buildings[0])
    _table(("Work", "ms"), ((work, f"{ms:.0f}") for work, ms in timings(buildings[0])))
    print("Fitted on everything:", fit([o for each in observed.values() for o in each]))


def _fitted_without(trial: Trial, observed: Mapping[str, Sequence[Observation]]) -> Ranker:
    others = [o for name, each in observed.items() if name != trial.name for o in each]
    return Ranker(trial.state.schema, trial.glossary, fit(others))


def _results(ranker: Ranker, trial: Trial) -> Results:
    after = [_result(ranker, trial.with_accepted(0.1, seed)) for seed in _SEEDS]
    return Results(trial, _result(ranker, trial), after)


def _result(ranker: Ranker, trial: Trial) -> Result:
    ours = first_suggestions(ranker, trial)
    firsts = (baselines.by_distance(trial), baselines.by_ngrams(trial), [s.triple for s in ours])
    return Result([accuracy(trial, each) for each in firsts], marks(trial, ours))


def _summary(buildings: Sequence[Results]) -> Iterator[list[str]]:
    def row(title: str, results: Sequence[Result], of: Callable[[Accuracy], float]) -> list[str]:
        by_method = zip(*(result.accuracies for result in results), strict=True)
        return [title, *(_percent(fmean(map(of, each))) for each in by_method)]

    def by_instance(each: Accuracy) -> float:
        return each.by_instance

    before = {results.trial.name: results.before for results in buildings}
    yield row("Soda", [before["soda-1.2"]], by_instance)
    yield row("The four Mortar buildings", [before[name] for name in corpus.MORTAR], by_instance)
    yield row("GTC", [before["gtc-1.2"]], by_instance)
    yield row("All six, by class", list(before.values()), lambda each: each.by_class)
    yield row("All six, after a tenth", [r for each in buildings for r in each.after], by_instance)


def _detail(results: Results) -> list[str]:
    trial, before, after = results
    shares = [
        baselines.by_distance_and_lot(trial),
        *(each.by_instance for each in before.accuracies),
        *(fmean(r.accuracies[method].by_instance for r in after) for method in (1, 2)),
    ]
    return [_title(trial), f"{len(trial.truth):,}", *map(_percent, shares)]


def _confidence(results: Results) -> list[str]:
    def shares(counts: Counter[tuple[Confidence, bool]], mark: Confidence) -> tuple[str, str]:
        marked = counts[mark, True] + counts[mark, False]
        right = _percent(counts[mark, True] / marked) if marked else "-"
        return _percent(marked / counts.total()), right

    after = sum((result.marks for result in results.after), Counter())
    likely = shares(results.before.marks, Confidence.LIKELY)
    return [_title(results.trial), *likely, *shares(after, Confidence.SURE)]


def _as_shipped(trial: Trial) -> list[str]:
    """Not held out: the shipped weights were fitted on every trial."""
    ranker = Ranker(trial.state.schema, trial.glossary)

    def share(each: Trial) -> float:
        return accuracy(each, (s.triple for s in first_suggestions(ranker, each))).by_instance

    after = fmean(share(trial.with_accepted(0.1, seed)) for seed in _SEEDS)
    return [_title(trial), _percent(share(trial)), _percent(after)]


def _report_curator(ranker: Ranker, trial: Trial) -> None:
    curator = Curator(ranker, trial)
    curator.work()
    rows = [*(+curator.actions).items(), ("in all", curator.actions.total())]
    rows.append(("one by one, by distance", one_by_one(trial)))
    title = f"Giving {len(trial.truth):,} instances of {trial.name} their class"
    _table((title, "Actions"), ([action, f"{count:,}"] for action, count in rows))


def _title(trial: Trial) -> str:
    return f"{trial.name}, properties" if trial.dimension.of_pairs else trial.name


def _percent(share: float) -> str:
    return f"{share:.1%}"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)


if __name__ == "__main__":
    main()

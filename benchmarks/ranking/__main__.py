"""Prints the figures of docs/ranking.md. With --fit it writes the shipped weights too."""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.ranking import corpus
from benchmarks.ranking.baselines import by_ngrams
from benchmarks.ranking.fitting import fitted
from benchmarks.ranking.measures import (
    First,
    accuracy,
    calibration,
    first_suggestions,
    precision,
    recall,
    truthfulness,
)
from benchmarks.ranking.plot import FEWEST, plot
from benchmarks.ranking.timing import timings
from benchmarks.ranking.trials import Trial
from narrower import ranking
from narrower.ranking import Confidence, Ranker
from narrower.ranking.weights import Weights, shipped

_TENTHS = 5


class Result(NamedTuple):
    before: list[First]
    after: list[list[First]]
    """Once a tenth is decided, for each seed."""
    after_accepts: list[First]
    """Once the right suggestions are accepted for some instances, and nothing is rejected."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ranking", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder with data/ and trials/")
    parser.add_argument("--fit", action="store_true", help="write narrower/ranking/weights.json")
    parser.add_argument("--plot", type=Path, help="where to write the plot of calibration")
    parser.add_argument("--quick", action="store_true", help="one tenth instead of five")
    parser.add_argument("--shipped", action="store_true", help="judge the shipped weights")
    parser.add_argument("--peer", action="store_true", help="compare with n-grams, and time Tate")
    arguments = parser.parse_args()
    trials = [Trial.of(inputs) for inputs in corpus.everything(arguments.folder)]
    fits = fitted(trials) if arguments.fit or not arguments.shipped else {}
    if arguments.fit:
        text = json.dumps(fits[None]._asdict(), indent=2)
        Path(ranking.__file__).with_name("weights.json").write_text(f"{text}\n", encoding="utf-8")
    if arguments.shipped:
        fits = {trial.inputs.field: fits.get(None) or shipped() for trial in trials}
    tenths = 1 if arguments.quick else _TENTHS
    report(
        {t.inputs.name: result_of(t, fits[t.inputs.field], tenths) for t in trials}, arguments.plot
    )
    if arguments.peer:
        table(("N-grams: first right", "No decisions", "A tenth"), map(_peer, trials))
        table(("Tate", "Processor time"), timings(trials[-1]))


def result_of(trial: Trial, weights: Weights, tenths: int) -> Result:
    """Each tenth is judged on another sample, and no decisions on one as large as all together."""
    ranker = Ranker(trial.inputs.state.schema, trial.inputs.glossary, weights)
    model, most, after = ranker.model(trial.evidence), trial.sample_size, []
    for seed in range(tenths):
        taught = trial.after_a_share(seed)
        after.append(first_suggestions(ranker.model(taught.evidence, model), taught, most, seed))
    led = trial.after_suggestions(model, seed=0)
    last = first_suggestions(ranker.model(led.evidence, model), led, most * min(tenths, 2))
    return Result(first_suggestions(model, trial, most * tenths), after, last)


def _peer(trial: Trial) -> list[str]:
    states = trial, trial.after_a_share(seed=0)
    return [trial.inputs.name, *(_percent(by_ngrams(each, trial.sample_size)) for each in states)]


def report(results: dict[str, Result], picture: Path | None) -> None:
    groups = defaultdict(list)
    for name, result in results.items():
        is_building = name.partition(",")[0] in corpus.BUILDINGS
        kind = "Buildings, thinned" if "thinned" in name else "Buildings"
        groups[kind if is_building else name].append(result)
    buildings = {name: [results[name]] for name in corpus.BUILDINGS}
    table(
        ("First right", "No decisions", "A tenth"),
        ([name, *_accuracies(each)] for name, each in (groups | buildings).items()),
    )
    before = {name: [f for r in each for f in r.before] for name, each in groups.items()}
    after = {n: [f for r in each for run in r.after for f in run] for n, each in groups.items()}
    table(
        (
            "Likely or sure",
            "True",
            "Right",
            "Found",
            "A tenth: right",
            "Found",
            "Sure alone: right",
        ),
        ([name, *_marks(before[name], after[name])] for name in groups),
    )
    led = {name: [f for r in each for f in r.after_accepts] for name, each in groups.items()}
    measures = accuracy, precision, recall
    table(
        ("After accepts alone", "First right", "Likely or sure: right", "Found"),
        ([name, *(_percent(measure(led[name])) for measure in measures)] for name in groups),
    )
    table(
        ("Largest miss of a band", "No decisions", "A tenth"),
        ([name, _largest_miss(before[name]), _largest_miss(after[name])] for name in groups),
    )
    if picture:
        plot(picture, {"No decisions": before, "After a tenth": after})


def _accuracies(results: Sequence[Result]) -> list[str]:
    columns = (
        [accuracy(result.before) for result in results],
        [accuracy(run) for result in results for run in result.after],
    )
    known = ([share for share in shares if share is not None] for shares in columns)
    return [_percent(fmean(shares) if shares else None) for shares in known]


def _marks(before: Sequence[First], after: Sequence[First]) -> list[str]:
    shares = [measure(firsts) for firsts in (before, after) for measure in (precision, recall)]
    sure = precision([*before, *after], [Confidence.SURE])
    return [*map(_percent, (truthfulness(before), *shares, sure))]


def _largest_miss(firsts: Sequence[First]) -> str:
    """In points. Above 0 the scores were too high."""
    misses = [score - right for score, right, size in calibration(firsts) if size >= FEWEST]
    return f"{100 * max(misses, key=abs):+.0f}"


def _percent(share: float | None) -> str:
    return "none" if share is None else f"{share:.1%}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)


if __name__ == "__main__":
    main()

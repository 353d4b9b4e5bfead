"""What is reported of a trial."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from benchmarks.ranking.trials import Trial
from narrower.ranking import Confidence, Model

MARKED = (Confidence.LIKELY, Confidence.SURE)
BANDS = 5


class First(NamedTuple):
    """The first suggestion of one question."""

    score: float
    confidence: Confidence
    is_right: bool
    has_truth: bool
    """Whether any of its options is right."""
    is_true: bool
    """Whether it is right, or lies above a term that is."""
    stands_for: float = 1
    """So many of the queue's questions, if these are a sample."""


def first_suggestions(
    model: Model, trial: Trial, most: int | None = None, seed: int = 0
) -> list[First]:
    cases, vocabulary = trial.questions(most, seed), trial.vocabulary
    stands_for = max(len(trial.queue) / most, 1) if most else 1
    return [
        First(best.score, best.confidence, right, bool(true), above, stands_for)
        for case, (best, *_) in zip(cases, model.score(cases, trial.evidence, 1), strict=True)
        for true in [trial.truth.get(case.nodes, 0) & case.candidates]
        for right in [bool(vocabulary.bit(best.term) & true)]
        for above in [bool(vocabulary.bit(best.term) & vocabulary.above(true))]
    ]


def accuracy(firsts: Iterable[First]) -> float | None:
    """How often the first suggestion is right, where any is."""
    return _mean([(first.is_right, first) for first in firsts if first.has_truth])


def precision(firsts: Iterable[First], marks: Sequence[Confidence] = MARKED) -> float | None:
    """How many of those with these marks are right. Where nothing is true, all are wrong."""
    return _mean([(first.is_right, first) for first in firsts if first.confidence in marks])


def truthfulness(firsts: Iterable[First]) -> float | None:
    """How many of the marked ones would write no false statement, if perhaps too broad a one."""
    return _mean([(first.is_true, first) for first in firsts if first.confidence in MARKED])


def recall(firsts: Iterable[First]) -> float | None:
    """The share of the questions with a truth whose first suggestion is marked and right."""
    return _mean([(f.is_right and f.confidence in MARKED, f) for f in firsts if f.has_truth])


def calibration(firsts: Sequence[First]) -> list[tuple[float, float, int]]:
    """For each band of scores that has any: the mean score, the share that is right, the size."""
    bands = ([f for f in firsts if int(f.score * BANDS) == band] for band in range(BANDS))
    return [
        (fmean([f.score for f in band], sizes), fmean([f.is_right for f in band], sizes), len(band))
        for band in bands
        if (sizes := [f.stands_for for f in band])
    ]


def _mean(values: Sequence[tuple[bool, First]]) -> float | None:
    sizes = [first.stands_for for _, first in values]
    return fmean([value for value, _ in values], sizes) if values else None

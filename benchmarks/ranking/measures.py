"""What is reported of one trial."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from benchmarks.ranking.trials import Trial
from narrower.ranking import Confidence, Ranker, Suggestion
from narrower.rdf.terms import Triple


class Accuracy(NamedTuple):
    """How often the first suggestion is right, where any is."""

    by_instance: float
    by_class: float


def first_suggestions(ranker: Ranker, trial: Trial) -> list[Suggestion]:
    return [best for [best] in ranker.rank(trial.undecided, trial.evidence, top=1)]


def accuracy(trial: Trial, firsts: Iterable[Triple]) -> Accuracy:
    outcomes = defaultdict(list)
    for first in firsts:
        if truth := trial.truth.get(trial.dimension.nodes(first)):
            outcomes[trial.dimension.term(truth[0])].append(trial.is_right(first))
    return Accuracy(
        fmean(right for each in outcomes.values() for right in each),
        fmean(map(fmean, outcomes.values())),
    )


def marks(trial: Trial, firsts: Sequence[Suggestion]) -> Counter[tuple[Confidence, bool]]:
    """How many of each confidence are right and wrong. Where nothing is true, all are wrong."""
    return Counter((first.confidence, trial.is_right(first.triple)) for first in firsts)

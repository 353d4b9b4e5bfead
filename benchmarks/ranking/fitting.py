"""Fitting the weights: a softmax over each instance's candidates and "none of these"."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from benchmarks.ranking.trials import Trial
from narrower.ranking import Ranker
from narrower.ranking.weights import Features, Floats

_SHRINKAGE = 3e-4
_AFTER_DECISIONS = 0.5
"""How much a trial counts once it has decisions, beside 1 before."""
# Evidence may count for nothing, but never against: that would be a quirk of this data.
_BOUNDS = dict.fromkeys(Features._fields, (0, None))
_BOUNDS |= dict.fromkeys(("claimed", "held_by_neighbour", "distance"), (None, 0))
_BOUNDS |= dict.fromkeys(("no_evidence", "constant"), (None, None))


class Observation(NamedTuple):
    features: Floats
    """A row for each concept, and a last row of zeros for "none of these"."""
    right: NDArray[np.bool_]
    weight: float


def observe(trial: Trial) -> list[Observation]:
    """A term with a hundred instances counts ten times one with a single instance."""
    distinct, repeats, sizes = {}, Counter(), Counter()
    ranker = Ranker(trial.state.schema, trial.glossary)
    for case, assessment in ranker.assess(trial.undecided, trial.evidence):
        features = np.vstack([np.array(assessment.features).T, np.zeros(len(Features._fields))])
        truth = trial.truth.get(trial.dimension.nodes(case.choices[0].triple), [])
        terms = trial.hierarchy.mask(map(trial.dimension.term, truth))
        right = np.append(assessment.shortlist.flags(terms) > 0, not truth)
        key = (terms, features.round(2).tobytes())
        distinct.setdefault(key, (features, right))
        repeats[key] += 1
        sizes[terms] += 1
    total = sum(map(math.sqrt, sizes.values())) / (_AFTER_DECISIONS if trial.decisions else 1)
    return [
        Observation(*distinct[key], count / math.sqrt(sizes[key[0]]) / total)
        for key, count in repeats.items()
    ]


def fit(observations: Sequence[Observation]) -> Features[float]:
    features = np.vstack([each.features for each in observations])
    right = np.concatenate([each.right for each in observations])
    shares = np.array([each.weight for each in observations])
    shares /= shares.sum()
    lengths = [len(each.right) for each in observations]
    starts = np.cumsum([0, *lengths[:-1]])

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        odds = np.exp(features @ weights)
        of_all, of_right = np.add.reduceat(odds, starts), np.add.reduceat(odds * right, starts)
        excess = np.repeat(shares / of_all, lengths) - right * np.repeat(shares / of_right, lengths)
        return (
            shares @ np.log(of_all / of_right) + _SHRINKAGE * weights @ weights,
            features.T @ (odds * excess) + 2 * _SHRINKAGE * weights,
        )

    start = np.zeros(len(_BOUNDS))
    fitted = minimize(loss_and_gradient, start, jac=True, bounds=list(_BOUNDS.values())).x
    return Features(*fitted.round(2).tolist())

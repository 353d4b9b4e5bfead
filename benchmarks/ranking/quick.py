"""First suggestions from the samples that fitting has taken, without scoring anything again."""

import numpy as np

from benchmarks.ranking.fitting import Observed, shares_of
from benchmarks.ranking.measures import First
from benchmarks.ranking.priors import MEASURES
from narrower.ranking import Confidence
from narrower.ranking.assessment import LIKELY
from narrower.ranking.weights import Weights


def sampled_firsts(observed: Observed, weights: Weights) -> list[First]:
    """Lots decide a tie. A sample cannot tell `sure` from `likely`."""
    share = shares_of(observed, np.array([weights.which.get(name, 0) for name in MEASURES]))
    scores = weights.chances(share, dict(zip(MEASURES, observed.measures.T, strict=True)))
    order = np.lexsort((np.random.default_rng(0).random(len(scores)), -scores, observed.question))
    best = order[observed.question.searchsorted(np.arange(len(observed.weights)))]
    truths = np.bincount(observed.question, observed.true)
    return [
        First(score, Confidence.LIKELY if score >= LIKELY else Confidence.UNSURE, right > 0, n > 0)
        for score, right, n in zip(
            scores[best].tolist(), observed.true[best].tolist(), truths.tolist(), strict=True
        )
    ]

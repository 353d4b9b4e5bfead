"""How the signals' measures become scores.

The first step asks *which* option it is, if it is any: a softmax over a weighted sum. The second
asks *whether* each option is true: a logistic function of that share and of the same measures. So
several options can be likely at once, and most often none is. These two see only the record
and the ontology, and give the **prior**. The third step is `learning` from decisions.
"""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.learning import learned

Measures = Mapping[str, Numbers]

_WITH_SHARE = (
    "no evidence",
    "coverage",
    "complete",
    "borne out",
    "whole text",
    "full name",
    "explains all",
    "joins",
    "breadth",
    "of a pair",
)
"""Measures that count again for the leading option."""
_DEFINED = 0.999
_HIGHEST = 0.995
_SUCCEEDED = 0.9
_SPREAD = 0.15
_ADVICE_AGAINST = 0.7
"""The share of its score that a term loses if its advisers give it no chance at all."""


class Weights(NamedTuple):
    which: Mapping[str, float]
    whether: Mapping[str, float]
    learning: Mapping[str, float]

    def priors(self, measures: Measures, shape: tuple[int, ...]) -> Numbers:
        share = softmax(weighted(self.which, measures, shape))
        # A record on a retired term needs one of its successors, with evidence or without.
        return np.maximum(self.chances(share, measures), _SUCCEEDED * share * measures["successor"])

    def chances(self, share: Numbers, measures: Measures) -> Numbers:
        """The second step: from each option's share, the chance that it is true."""
        both = {**measures, **share_measures(share, measures)}
        return logistic(weighted(self.whether, both, share.shape))

    def scores(self, priors: Numbers, measures: Measures) -> Numbers:
        """The priors after the third step, and what no trial can fit: advice and definitions."""
        scores = priors
        if "outcomes" in measures:
            scores = _spread(priors, learned(priors, measures, self.learning))
        scores = _HIGHEST * scores
        if "advised" in measures:
            scores *= 1 - _ADVICE_AGAINST * measures["advised against"]
            scores = np.maximum(scores, measures["advised"].clip(max=_HIGHEST))
        if "defined" in measures:
            scores = np.maximum(scores, _DEFINED * measures["defined"])
        found: Numbers = scores
        return found


@cache
def shipped() -> Weights:
    """The weights that `python -m benchmarks.ranking` fitted on all its trials."""
    return Weights(**json.loads(files(__package__).joinpath("weights.json").read_text("utf-8")))


def weighted(weights: Mapping[str, float], measures: Measures, shape: tuple[int, ...]) -> Numbers:
    total = np.zeros(shape)
    for name, values in measures.items():
        if weight := weights.get(name):
            total += weight * values
    return total


def _spread(priors: Numbers, scores: Numbers) -> Numbers:
    """Where decisions refute the leading option and favour no other, the others gain a little."""
    lost = (priors.max(axis=1) - scores.max(axis=1)).clip(min=0)[:, None]
    unrefuted = (scores / priors).clip(max=1) ** 2
    spread: Numbers = scores + _SPREAD * lost / priors.shape[1] * unrefuted * (1 - scores)
    return spread


def logistic(logits: Numbers) -> Numbers:
    chances: Numbers = 1 / (1 + np.exp(-logits.clip(-14, 14)))
    return chances


def softmax(merits: Numbers) -> Numbers:
    odds = np.exp((merits - merits.max(axis=1, keepdims=True)).clip(min=-60))
    shares: Numbers = odds / odds.sum(axis=1, keepdims=True)
    return shares


def share_measures(share: Numbers, measures: Measures) -> dict[str, Numbers]:
    """What the first step hands to the second. Winning says most where there is evidence."""
    found = {"log share": np.log(share), "share": share, "constant": np.ones(1)}
    return found | {f"share, {m}": share * measures[m] for m in _WITH_SHARE if m in measures}

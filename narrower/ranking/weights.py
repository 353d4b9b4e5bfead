"""How the signals' measures become scores.

The first step asks *which* option it is, if it is any: a softmax over a weighted sum. The second
asks *whether* each option is true: a logistic function of that share and of the same measures. So
several options can be likely at once, and most often none is.
"""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers

Measures = Mapping[str, Numbers]

_DEFINED = 0.999
_HIGHEST = 0.995
_ADVICE_AGAINST = 0.7
"""The share of its score that a term loses if its advisers give it no chance at all."""


class Weights(NamedTuple):
    which: Mapping[str, float]
    whether: Mapping[str, float]

    def scores(self, measures: Measures, shape: tuple[int, int]) -> Numbers:
        shares = share_measures(weighted(self.which, measures, shape))
        logits = weighted(self.whether, {**measures, **shares}, shape)
        scores = _HIGHEST / (1 + np.exp(-logits.clip(-30, 30)))
        if "advised" in measures:
            scores *= 1 - _ADVICE_AGAINST * measures["advised against"]
            scores = np.maximum(scores, measures["advised"].clip(max=_HIGHEST))
        if "defined" in measures:
            scores = np.maximum(scores, _DEFINED * measures["defined"])
        found: Numbers = scores
        return found


@cache
def shipped() -> Weights:
    """Those that `python -m benchmarks.ranking` fitted on all its trials."""
    return Weights(**json.loads(files(__package__).joinpath("weights.json").read_text("utf-8")))


def weighted(weights: Mapping[str, float], measures: Measures, shape: tuple[int, int]) -> Numbers:
    total = np.zeros(shape)
    for name, values in measures.items():
        if weight := weights.get(name):
            total += weight * values
    return total


def share_measures(merits: Numbers) -> dict[str, Numbers]:
    """What the first step hands to the second."""
    merits = merits - merits.max(axis=1, keepdims=True)
    odds = np.exp(merits)
    total = odds.sum(axis=1, keepdims=True)
    return {"log share": merits - np.log(total), "share": odds / total, "constant": np.ones(1)}

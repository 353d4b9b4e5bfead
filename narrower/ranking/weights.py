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

_WITH_SHARE = (
    "no evidence",
    "coverage",
    "complete",
    "borne out",
    "whole text",
    "explains all",
    "of a pair",
)
"""Measures that count again for the leading option, unless records like this one were decided."""
_LIKE = ("alike", "namesakes")
_DEFINED = 0.999
_HIGHEST = 0.995
_DOUBT = 3
"""So many decisions on records just like one count as much as all other evidence together."""
_ADVICE_AGAINST = 0.7
"""The share of its score that a term loses if its advisers give it no chance at all."""


class Weights(NamedTuple):
    which: Mapping[str, float]
    whether: Mapping[str, float]

    def scores(self, measures: Measures, shape: tuple[int, int]) -> Numbers:
        return self.chances(softmax(weighted(self.which, measures, shape)), measures)

    def chances(self, share: Numbers, measures: Measures) -> Numbers:
        """The scores: the second step, and then what no trial can fit, advice and definitions."""
        logits = weighted(
            self.whether, {**measures, **share_measures(share, measures)}, share.shape
        )
        scores = _HIGHEST / (1 + np.exp(-logits.clip(-30, 30)))
        if "alike for" in measures:
            in_favour, against = (np.expm1(measures[f"alike {s}"]) / 10 for s in ("for", "against"))
            scores = (_DOUBT * scores + _HIGHEST * in_favour) / (_DOUBT + in_favour + against)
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


def softmax(merits: Numbers) -> Numbers:
    odds = np.exp((merits - merits.max(axis=1, keepdims=True)).clip(min=-60))
    shares: Numbers = odds / odds.sum(axis=1, keepdims=True)
    return shares


def share_measures(share: Numbers, measures: Measures) -> dict[str, Numbers]:
    """What the first step hands to the second. Winning says most where there is evidence."""
    found = {"log share": np.log(share), "share": share, "constant": np.ones(1)}
    unguided = share
    if "rejected" in measures:
        like = (measures[f"{k} share for"] + measures[f"{k} share against"] for k in _LIKE)
        unguided = share * (1 - np.maximum(*like))
        found["share, near share"] = share * measures["near share"]
        found["share, marked"] = share * measures.get("marked", 0) ** 2
        typical = 1 - np.minimum(measures.get("lacking", 0), 1)
        found["share, usual"] = share * measures["share accepted"] ** 4 * typical
        # Curators accept the clear cases first, so a few accepts say little of the rest.
        few = (measures["accepted"] > 0) / (1 + np.expm1(measures["accepted"]) / 20)
        found["unopposed"] = np.exp(-measures["rejected"]) * few
    return found | {f"share, {m}": unguided * measures[m] for m in _WITH_SHARE if m in measures}

"""How decisions move a score: by what was accepted, against what the scores had expected.

If ten records like this one had a score of 0.2 each and eight were accepted, its odds rise. If
they all had 0.8, the decisions only bear the score out. Where all have the same score `p`, this is
the usual estimate `(accepted + doubt * p) / (decided + doubt)`. It is applied to ever smaller
**circles** of examples, and each circle starts from what the wider ones have taught.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers

CIRCLES = ("peers", "similar", "alike")
"""All decided records of its class or value, those somewhat like it, and those just like it."""
BANDS = ("low", "high")
"""The other options with low and with high scores. They show how far scores hold in this data."""
_LEAST, _MOST = 1e-9, 1 - 1e-6


class Tally(NamedTuple):
    """Weighted sums over some examples."""

    accepted: Numbers
    expected: Numbers
    decided: Numbers

    def named(self, name: str) -> dict[str, Numbers]:
        return {f"{name} {part}": sums for part, sums in self._asdict().items()}

    @classmethod
    def among(cls, measures: Mapping[str, Numbers], name: str) -> "Tally":
        return cls(*(measures[f"{name} {part}"] for part in cls._fields))


def learned(
    priors: Numbers, measures: Mapping[str, Numbers], weights: Mapping[str, float]
) -> Numbers:
    """The scores after the decisions that the measures tally.

    The weights are the doubt of the bands and of each circle, how much less a high score is held
    to when it rises and when it falls, and the logarithms of the odds for shared traits.
    """
    low, high = (_odds_ratio(Tally.among(measures, band), weights["bands"]) for band in BANDS)
    steps: list[Callable[[Numbers], Numbers]] = [lambda p: _times(p, low * (high / low) ** p)]

    def so_far(scores: Numbers) -> Numbers:
        return reduce(lambda each, step: step(each), steps, scores.clip(_LEAST, _MOST))

    yielding = weights["rising"], weights["falling"]
    for circle in CIRCLES:
        accepted, expected, decided = Tally.among(measures, circle)
        tally = Tally(accepted, so_far(expected / (decided + 1e-9)) * decided, decided)
        # The more different outcomes there have been, the likelier is yet another.
        doubt = weights[circle] * (measures["outcomes"].clip(min=1) if circle == "peers" else 1)
        steps.append(partial(_updated, tally=tally, doubt=doubt, yielding=yielding))
    marked = measures.get("marked", 0)
    traits = weights["marked"] * marked**2 - weights["plainly marked"] * np.log1p(-(marked**2))
    scores = _times(so_far(priors), np.exp(traits))
    # To lack what the accepted records have in common takes back what they taught, and no more.
    lowered = _times(scores, np.exp(-weights["lacking"] * measures.get("lacking", 0)))
    least = np.minimum(scores, priors)
    # Accepts that were picked by a trait say nothing of the records that the picking passed over.
    taught = _odds(np.maximum(lowered, least)) / _odds(least)
    return _times(least, taught ** (1 - measures.get("not picked", 0)))


def _updated(
    scores: Numbers, tally: Tally, doubt: Numbers | float, yielding: tuple[float, float]
) -> Numbers:
    """The scores after one circle."""
    # A high score rests on one piece of evidence, which a few decisions can refute.
    rising, falling = yielding
    doubt = doubt / (1 + scores * np.where(tally.accepted < tally.expected, falling, rising))
    (accepted, expected, decided), true, false = tally, doubt * scores, doubt * (1 - scores)
    rejected, foreseen = ((decided - each).clip(min=0) for each in (accepted, expected))
    ratio = (accepted + true) / (expected + true) * (foreseen + false) / (rejected + false)
    return _times(scores, ratio)


def _odds_ratio(tally: Tally, doubt: float) -> Numbers:
    accepted, expected, decided = tally
    rejected, foreseen = ((decided - each).clip(min=0) for each in (accepted, expected))
    ratio: Numbers = (
        (accepted + doubt) / (expected + doubt) * (foreseen + doubt) / (rejected + doubt)
    )
    return ratio


def _odds(scores: Numbers) -> Numbers:
    within = scores.clip(_LEAST, _MOST)
    found: Numbers = within / (1 - within)
    return found


def _times(scores: Numbers, ratio: Numbers) -> Numbers:
    """The scores whose odds are so many times these."""
    found: Numbers = (scores * ratio / (scores * ratio + (1 - scores))).clip(_LEAST, _MOST)
    return found

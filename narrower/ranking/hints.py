"""Evidence that can name its cause in a word."""

from typing import NamedTuple

import numpy as np

from narrower.ranking.weights import Floats


class Hints(NamedTuple):
    strengths: Floats
    """For each concept, from 0 to 1."""
    witnesses: dict[int, str]
    """For each concept with a hint, what gives it: a word, or the label of a term."""

    @classmethod
    def none(cls, concepts: int) -> "Hints":
        return cls(np.zeros(concepts), {})

"""Weighing all the evidence on the candidates of one instance or pair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from narrower.ranking.examples import Resemblance
from narrower.ranking.lexicon import Shortlist
from narrower.ranking.precedents import Votes
from narrower.ranking.signatures import Hints
from narrower.ranking.suggestion import Confidence
from narrower.ranking.weights import Features, Floats
from narrower.ranking.wording import Wording

_SURE = 0.9
_LIKELY = 0.5


@dataclass
class Assessment:
    """Every array has one value for each concept of the shortlist."""

    shortlist: Shortlist
    distances: Floats
    wording: Wording
    hints: Hints
    resemblance: Resemblance
    votes: Votes
    weights: Features[float]

    @cached_property
    def supported(self) -> Floats:
        """1 where anything speaks for the concept, else 0."""
        signs = self.wording.found.sum(axis=0) + self.hints.strengths + self.resemblance.in_use
        supported: Floats = np.sign(signs + self.votes.accepted)
        return supported

    @property
    def features(self) -> Floats:
        """One row for each of `Features`. Where there is no evidence, distance alone differs."""
        wording, supported = self.wording, self.supported
        return np.array(
            [
                *wording.found,
                wording.missing * supported,
                wording.length * supported,
                wording.named,
                self.hints.strengths,
                *self.resemblance[:3],
                self.distances,
                1 - supported,
                np.ones_like(supported),
            ]
        )

    @cached_property
    def scores(self) -> Floats:
        """A softmax over the candidates and "none of them", which precedents then correct."""
        logits = np.array(self.weights) @ self.features
        peak = max(logits.max(), 0)
        odds = np.exp(logits - peak) * (1 - 0.9 * self.resemblance.rejected)
        return self.votes.applied_to(odds / (odds.sum() + np.exp(-peak)))

    def confidence(self, concept: int) -> Confidence:
        score = self.scores[concept]
        if not self.supported[concept]:
            return Confidence.UNSURE if self.votes.rejected[concept] else Confidence.NO_EVIDENCE
        # A name can match a class perfectly and still leave out what makes it more specific.
        if score >= _SURE and self.votes.accepted[concept]:
            return Confidence.SURE
        return Confidence.LIKELY if score >= _LIKELY else Confidence.UNSURE

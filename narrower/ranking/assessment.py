"""Weighing all the evidence on the candidates of one instance or pair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from narrower.ranking.clues import Clues, Source
from narrower.ranking.examples import Resemblance
from narrower.ranking.hints import Hints
from narrower.ranking.precedents import Votes
from narrower.ranking.shortlist import Shortlist
from narrower.ranking.suggestion import Confidence
from narrower.ranking.weights import Features, Floats
from narrower.ranking.wording import Wording

_SURE = 0.9
_LIKELY = 0.5
_BORNE_OUT = 0.5
_REJECTION = 0.9
"""The share of its odds that a term loses by being rejected for a name of the same words."""


@dataclass
class Assessment:
    """Every array has one value for each concept of the shortlist."""

    shortlist: Shortlist
    distances: Floats
    clues: Clues
    wording: Wording
    signature: Hints
    definition: Hints
    resemblance: Resemblance
    votes: Votes
    weights: Features[float]

    @cached_property
    def supported(self) -> Floats:
        """1 where anything speaks for the concept, else 0."""
        supported: Floats = np.sign(
            self.wording.found.sum(axis=0) + self.definition.strengths + self._besides_words
        )
        return supported

    @cached_property
    def _besides_words(self) -> Floats:
        """Above 0 where decisions, or a property's domain or range, speak for the concept."""
        return (
            self.signature.strengths
            + self.resemblance.similar_name
            + self.resemblance.similar_shape
            + self.votes.accepted
        )

    @property
    def features(self) -> Features[Floats]:
        """Concepts with no evidence differ only in their place in the hierarchy."""
        found, supported = self.wording.found, self.supported
        return Features(
            name=found[Source.NAME],
            context=found[Source.CONTEXT],
            neighbours=found[Source.NEIGHBOURS],
            properties=found[Source.PROPERTIES],
            values=found[Source.VALUES],
            kinds_of_neighbour=found[Source.KINDS_OF_NEIGHBOUR],
            named=self.wording.named,
            claimed=self.wording.claimed * supported,
            signature=self.signature.strengths,
            held_by_neighbour=self.shortlist.flags(self.clues.of_neighbours) * supported,
            similar_name=self.resemblance.similar_name,
            same_terms=self.resemblance.same_terms,
            similar_shape=self.resemblance.similar_shape,
            footing=self.shortlist.footing(self.clues.certain),
            distance=self.distances,
            no_evidence=1 - supported,
            constant=np.ones_like(supported),
        )

    @cached_property
    def scores(self) -> Floats:
        """A softmax over the concepts and "none of these", which precedents then correct."""
        logits = np.array(self.weights) @ np.array(self.features)
        peak = max(logits.max(), 0)
        odds = np.exp(logits - peak) * (1 - _REJECTION * self.resemblance.rejected)
        return self.votes.chances(odds, of_none=np.exp(-peak))

    @property
    def is_answered(self) -> bool:
        """Whether it has what curators chose for its like, and none of them has gone further."""
        return bool(self.votes.chosen & self.clues.certain) and not self.votes.accepted.any()

    def best(self, top: int | None) -> list[tuple[int, int]]:
        """The position among the choices, and the concept, of the best; nearer first in a tie."""
        concepts = self.shortlist.concept_of_term
        order = np.lexsort((self.distances[concepts], -self.scores[concepts]))[:top]
        return list(zip(order.tolist(), concepts[order].tolist(), strict=True))

    def confidence(self, concept: int) -> Confidence:
        score = self.scores[concept]
        if not self.supported[concept]:
            doubted = self.votes.rejected[concept] or self.resemblance.rejected[concept]
            return Confidence.UNSURE if doubted else Confidence.NO_EVIDENCE
        # A name can match a class perfectly and still leave out what makes it more specific.
        if score >= _SURE and self.votes.accepted[concept]:
            return Confidence.SURE
        is_likely = score >= _LIKELY and self._is_borne_out(concept)
        return Confidence.LIKELY if is_likely else Confidence.UNSURE

    def _is_borne_out(self, concept: int) -> bool:
        """The best of poor choices scores well too: `air` alone makes no air quality sensor."""
        return bool(
            self.wording.found[:, concept].sum() > _BORNE_OUT * self.wording.claimed[concept]
            or self._besides_words[concept]
        )

"""A possibility with what the evidence says of it."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.kinds import Kind
from narrower.ranking.grounds import Ground, Reason
from narrower.rdf.terms import Term, Triple


class Confidence(StrEnum):
    SURE = "sure"
    """It meets the term's definition, or decisions on records like it leave almost no doubt."""
    LIKELY = "likely"
    """Its chance is at least three in four."""
    UNSURE = "unsure"
    NO_EVIDENCE = "no evidence"


class Scored(NamedTuple):
    """One term of one instance or pair."""

    term: Term
    score: float
    confidence: Confidence
    reasons: tuple[Reason, ...] = ()
    """What speaks for it. One that is to be found in the record comes first, if there is one."""
    against: tuple[Reason, ...] = ()

    @property
    def ground(self) -> Ground | None:
        return self.reasons[0].ground if self.reasons else None

    @property
    def why(self) -> str:
        texts = [reason.text for reason in self.reasons]
        texts += [f"against: {reason.text}" for reason in self.against]
        return "; ".join(texts) or "no evidence"


class Scores(list[Scored]):
    """The best terms of one instance or pair, best first, with the scores of all the others."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[tuple[Numbers, Numbers]] = []

    def of_all(self) -> tuple[Numbers, Numbers]:
        """The numbers of all its candidates in their vocabulary, in order, and their scores."""
        empty = np.zeros(0, np.intp), np.zeros(0)
        numbers, scores = map(np.concatenate, zip(empty, *self.parts, strict=True))
        order = np.lexsort((-scores, numbers))
        numbers, first = np.unique(numbers[order], return_index=True)
        return numbers, scores[order[first]]


class Suggestion(NamedTuple):
    """A possible triple with a score, and the reason for that score."""

    subject: Term
    predicate: Term
    object: Term
    kind: Kind
    distance: int
    score: float
    """From 0 to 1: the chance that the triple is true, and that no narrower one is."""
    confidence: Confidence
    why: str
    """A few words of plain text. It quotes the data, so escape it like any label."""

    @property
    def triple(self) -> Triple:
        return self.subject, self.predicate, self.object

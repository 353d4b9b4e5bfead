"""A possibility with what the evidence says of it."""

from enum import StrEnum
from typing import NamedTuple

from narrower.possibilities.kinds import Kind
from narrower.rdf.terms import Term, Triple


class Confidence(StrEnum):
    SURE = "sure"
    """Curators accepted it for instances like this one, and little speaks against it."""
    LIKELY = "likely"
    UNSURE = "unsure"
    NO_EVIDENCE = "no evidence"


class Suggestion(NamedTuple):
    subject: Term
    predicate: Term
    object: Term
    kind: Kind
    distance: int
    score: float
    """From 0 to 1: an estimate of the chance that this, of all its choices, is the one."""
    confidence: Confidence
    why: str
    """A few words of plain text. It quotes the data, so escape it like any label."""

    @property
    def triple(self) -> Triple:
        return self.subject, self.predicate, self.object

"""A decision on one triple, and the refusal of one."""

from enum import StrEnum
from typing import NamedTuple

from narrower.errors import Conflict
from narrower.rdf.terms import Triple


class Verdict(StrEnum):
    """What a decision does to a triple. A batch applies them in this order."""

    ACCEPT = "accept"
    REJECT = "reject"
    REOPEN = "reopen"


class Standing(StrEnum):
    """What the knowledge base holds of a triple: that it is true, may be true, or is not."""

    CERTAIN = "certain"
    POSSIBLE = "possible"
    FALSE = "false"


class Decision(NamedTuple):
    triple: Triple
    verdict: Verdict
    place: str = ""
    """Where it was written, such as a file and row, for messages."""

    @classmethod
    def answering(cls, triple: Triple, accept: bool, place: str = "") -> "Decision":
        return cls(triple, Verdict.ACCEPT if accept else Verdict.REJECT, place)


class DecisionConflict(Conflict):
    def __init__(self, decision: Decision, reason: str) -> None:
        place = f"{decision.place}: " if decision.place else ""
        super().__init__(f"{place}cannot {decision.verdict} {' '.join(decision.triple)}: {reason}.")
        self.decision = decision
        self.reason = reason


class Propagated(DecisionConflict):
    def __init__(self, decision: Decision, source: Triple) -> None:
        super().__init__(decision, f"a rule propagates it from {' '.join(source)}")

"""One row of a plan, and the refusal of one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from narrower.errors import BadInput
from narrower.rdf.terms import Term
from narrower.serializing import Serializable


@dataclass(frozen=True)
class Step(Serializable):
    """One row of a plan: an action, such as "rename", and the terms that it applies to."""

    action: str
    old: Term
    new: Term = ""
    arguments: Mapping[str, str] = field(default_factory=dict, hash=False)
    """What a pattern needs besides, by column."""
    evidence: str = field(default="", compare=False)
    """Why it was proposed, or its author's note."""
    place: str = field(default="", compare=False)
    """Where it was written, such as a file and row, for messages."""

    def __getitem__(self, column: str) -> str:
        """The cell in `new` or in an argument's column. One that was left out is empty."""
        return self.new if column == "new" else self.arguments.get(column, "")


class BadPlan(BadInput):
    """A plan that cannot be carried out, with the step that is at fault."""

    def __init__(self, step: Step, reason: str) -> None:
        place = step.place or f"The plan's row for {step.old or step.action}"
        super().__init__(f"{place}: {reason}.")
        self.step = step
        self.reason = reason

    def __reduce__(self) -> tuple[type["BadPlan"], tuple[Step, str]]:
        return BadPlan, (self.step, self.reason)

"""A proposed plan, with what a person needs in order to judge and change it."""

from dataclasses import dataclass
from enum import StrEnum

from narrower.changes.phrases import phrase
from narrower.plans.actions import TermRole
from narrower.plans.plan import Plan
from narrower.plans.statuses import Status
from narrower.plans.steps import Step
from narrower.rdf.terms import Term
from narrower.serializing import Serializable
from narrower.text import NameOf, counted


@dataclass(frozen=True)
class Case(Serializable):
    """One term that needs a decision."""

    term: Term
    role: TermRole
    status: Status
    statements: int
    evidence: str
    chain: tuple[Term, ...] = ()
    """The retired terms that lie between it and its successors."""
    suggestions: tuple[Step, ...] = ()
    """Rows that may be right, but are not in the plan as the evidence is too weak."""
    ancestors: tuple[Term, ...] = ()
    """Where `generalize` would send its statements."""
    advice: str = ""
    """The ontology's own words."""


class Problem(StrEnum):
    """Why a retired term's statements wait for a person."""

    CYCLE = "cycle"
    NO_SUCCESSOR = "no_successor"
    UNDEFINED_SUCCESSOR = "undefined_successor"
    UNRESOLVED_SUCCESSOR = "unresolved_successor"
    DEPRECATED_SUCCESSOR = "deprecated_successor"
    UNLIKE_SUCCESSOR = "unlike_successor"
    REVERSED_SUCCESSOR = "reversed_successor"
    TAKES_LITERALS = "takes_literals"
    TAKES_RESOURCES = "takes_resources"
    OTHER_DOMAIN = "other_domain"
    OTHER_RANGE = "other_range"
    CHANGED_KIND = "changed_kind"
    LEFT_BEHIND = "left_behind"

    def explanation(self, successor: Term, name_of: NameOf) -> str:
        return _EXPLANATIONS[self].format(successor and phrase(successor, name_of))


_EXPLANATIONS = {
    Problem.CYCLE: "its replacements form a cycle through {}",
    Problem.NO_SUCCESSOR: "it is deprecated with no successor",
    Problem.UNDEFINED_SUCCESSOR: "its successor {} is not defined in the new version",
    Problem.UNRESOLVED_SUCCESSOR: "its successor {} is no IRI, or has an unknown prefix",
    Problem.DEPRECATED_SUCCESSOR: "its successor {} is deprecated too",
    Problem.UNLIKE_SUCCESSOR: "its successor {} is another kind of term",
    Problem.REVERSED_SUCCESSOR: "its successor {} runs the other way",
    Problem.TAKES_LITERALS: "it takes resources, and its successor {} takes literals",
    Problem.TAKES_RESOURCES: "it takes literals, and its successor {} takes resources",
    Problem.OTHER_DOMAIN: "its successor {} has an unrelated domain",
    Problem.OTHER_RANGE: "its successor {} has an unrelated range",
    Problem.CHANGED_KIND: "the new version makes it another kind of term",
    Problem.LEFT_BEHIND: "other terms move to a new namespace, and it has no counterpart there",
}


@dataclass(frozen=True)
class Caution(Serializable):
    term: Term
    problem: Problem
    successor: Term
    """A literal if it could not be resolved, and empty if there is none."""
    statements: int
    instances: int
    """The subjects of those statements."""

    def describe(self, name_of: NameOf = str) -> str:
        instances = counted(self.instances, "instance")
        explanation = self.problem.explanation(self.successor, name_of)
        return f"{name_of(self.term)} ({instances}): {explanation}."


@dataclass(frozen=True)
class Proposal(Serializable):
    plan: Plan
    """What `--plan auto` applies."""
    cases: tuple[Case, ...]
    """The most used first."""
    warnings: tuple[Caution, ...]

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The plan's table, with columns that `read_plan` ignores."""
        header, rows = self.plan.table()
        notes = {case.term: [str(case.statements), _alternatives(case)] for case in self.cases}
        for step, row in zip(self.plan.steps, rows, strict=True):
            row.extend(notes.get(step.old, ["", ""]))
        return [*header, "statements", "suggestions"], rows


def _alternatives(case: Case) -> str:
    offers = [f"{step.action} {step.new} ({step.evidence})" for step in case.suggestions]
    if case.ancestors and case.statements:
        offers.append(f"generalize to {' and '.join(case.ancestors)}")
    return "; ".join(offers)

"""A plan as an admin goes through it: term by term, with the evidence and the alternatives."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from narrower.plans import ACTIONS, Plan, Status, Step
from narrower.plans.checking import namespaces_of
from narrower.plans.proposal import Case, Caution
from narrower.plans.review.reviewing import Review
from narrower.plans.review.term_index import IndexedTerm
from narrower.rdf.terms import Term


@dataclass(frozen=True)
class AgendaItem:
    """A term that the plan or the proposal has something to say about."""

    about: IndexedTerm
    steps: Sequence[Step]
    case: Case | None
    cautions: Sequence[Caution]
    faults: Mapping[Step, str]

    @property
    def is_left_alone(self) -> bool:
        return all(s.action == "keep" or not ACTIONS[s.action].is_fate for s in self.steps)

    @property
    def offers(self) -> list[Step]:
        """Rows that one click puts into the plan."""
        return [step for step in self._alternatives() if step not in self.steps]

    @property
    def needs_a_look(self) -> bool:
        """Whether its statements would stay on a retired term, or may have a better place."""
        return bool(self.about.statements and self.case and self.is_left_alone)

    @property
    def routine_step(self) -> Step | None:
        """Its only row, if there is nothing else to say about it."""
        is_routine = len(self.steps) == 1 and not (self.cautions or self.faults or self.offers)
        return self.steps[0] if is_routine else None

    def _alternatives(self) -> Iterator[Step]:
        if case := self.case:
            yield from case.suggestions
            # The nearest term above an alias is its preferred name, which is suggested already.
            is_going = case.status in (Status.DROPPED, Status.DEPRECATED)
            if case.ancestors and is_going and self.is_left_alone:
                yield Step("generalize", case.term)


def agenda(review: Review, plan: Plan, faults: Mapping[Step, str]) -> list[AgendaItem]:
    """The most used terms first, except that those which only change their namespace come last.

    The order does not depend on the plan, so editing moves none.
    """
    cases = {case.term: case for case in review.proposal.cases}
    # A term that moves with its namespace is asked about under its new name.
    earlier = {
        step.new: step.old
        for step in plan.steps
        if step.action == "rename" and not review.term_index[step.new].before
    }
    steps: dict[Term, list[Step]] = defaultdict(list, {term: [] for term in cases})
    for step in plan.steps:
        steps[earlier.get(step.old, step.old)].append(step)
    cautions: dict[Term, list[Caution]] = defaultdict(list)
    for caution in review.proposal.warnings:
        cautions[caution.term].append(caution)
    items = (
        AgendaItem(
            review.term_index[term],
            rows,
            cases.get(term),
            cautions[term],
            {step: faults[step] for step in rows if step in faults},
        )
        for term, rows in steps.items()
    )
    routine = _only_moved(review.proposal.plan)
    return sorted(
        items,
        key=lambda t: (t.about.term in routine, -t.about.statements, t.about.label, t.about.term),
    )


def _only_moved(plan: Plan) -> set[Term]:
    named = {step.old for step in plan.steps}
    return {
        step.old
        for step in plan.steps
        if step.action == "rename" and namespaces_of(step) and step.new not in named
    }

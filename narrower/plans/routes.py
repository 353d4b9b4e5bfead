"""Where a plan sends each term, with chains followed to their ends."""

from collections.abc import Iterable
from functools import cached_property

from narrower.plans.actions import ACTIONS, MOVES
from narrower.plans.steps import BadPlan, Step
from narrower.rdf.terms import Term
from narrower.schema.renames import TermMapping


class Routes:
    """The steps of a plan by term, which say under what name each term's statements end up."""

    def __init__(self, steps: Iterable[Step]) -> None:
        self._steps = tuple(steps)
        self.fates = {s.old: s for s in reversed(self._steps) if ACTIONS[s.action].is_fate}
        """For each term, the first step that says what becomes of it."""
        self.moves = {old: step for old, step in self.fates.items() if step.action in MOVES}

    def chain(self, term: Term) -> list[Step]:
        """The renames and replacements that lead on from the term. Refuses a cycle."""
        followed: dict[Term, Step] = {}
        while step := self.moves.get(term):
            if term in followed:
                cycle = [*followed, term][list(followed).index(term) :]
                last = followed[cycle[-2]]
                raise BadPlan(last, f"this closes a cycle: {' -> '.join(cycle)}")
            followed[term] = step
            term = step.new
        return list(followed.values())

    def end(self, term: Term) -> Term:
        """The name under which the term's statements end up."""
        return self.chain(term)[-1].new if term in self.moves else term

    def is_renamed(self, term: Term) -> bool:
        """Whether the term is only renamed.

        One replacement in its chain makes the end another concept.
        """
        return {step.action for step in self.chain(term)} == {"rename"}

    def names(self, term: Term) -> list[Term]:
        """The term with its earlier or later names, so that a pattern may be given either."""
        last = self._renames.get(term, term)
        return [last, *self.mapping.old_names.get(last, ())]

    @cached_property
    def _renames(self) -> dict[Term, Term]:
        return {old: self.end(old) for old in self.moves if self.is_renamed(old)}

    @cached_property
    def mapping(self) -> TermMapping:
        asks: dict[Term, dict[Term, None]] = {}
        for step in self._steps:
            if step.action == "ask":
                asks.setdefault(step.old, {})[self.end(step.new)] = None
        replaced = {old: self.end(old) for old in self.moves if old not in self._renames}
        opened = frozenset(self.end(step.old) for step in self._steps if step.action == "open")
        successors = {old: tuple(new) for old, new in asks.items()}
        return TermMapping(self._renames, successors, replaced, opened)

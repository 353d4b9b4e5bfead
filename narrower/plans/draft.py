"""The data while a plan rewrites it, with a record of which step did what to each statement."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from narrower.plain import Plain
from narrower.plans.steps import Step
from narrower.possibilities.groups import NONE, Numbers
from narrower.rdf.dataset import Dataset, among
from narrower.rdf.terms import Term

SUBJECT, PREDICATE, OBJECT, GRAPH = range(4)

_EXAMPLES = 20


@dataclass(frozen=True)
class Finding(Plain):
    """Instances that a pattern singled out: ones that it deleted, or left for a person."""

    step: Step
    message: str
    """Reads on from the count: "3 instances" "with more than 1 value"."""
    count: int
    examples: tuple[Term, ...]


@dataclass(frozen=True)
class Effect(Plain):
    """A statement that several steps touch is counted under one, so the effects add up."""

    step: Step
    rewritten: int
    added: int
    removed: int


class Draft:
    """Rows keep their positions: a removed one is only marked, and new ones come at the end."""

    def __init__(self, source: Dataset, steps: Sequence[Step]) -> None:
        self.source = source
        self._steps = {step: number for number, step in enumerate(dict.fromkeys(steps))}
        self.terms = source.terms
        self.quads: Numbers = source.quads.copy()
        self.findings: list[Finding] = []
        self._present = np.ones(len(source), bool)
        self._authors = np.full(len(source), NONE, np.int32)
        self._origins = np.arange(len(source), dtype=np.int32)

    def numbers(self, terms: Iterable[Term]) -> Numbers:
        """The numbers of those terms that the data may hold."""
        return np.array([self.terms[term] for term in terms if term in self.terms], np.int32)

    def rows(
        self,
        subjects: Numbers | None = None,
        predicates: Numbers | None = None,
        objects: Numbers | None = None,
    ) -> Numbers:
        """The positions of the statements that match in every place that is given."""
        chosen = self._present.copy()
        for column, wanted in enumerate((subjects, predicates, objects)):
            if wanted is not None:
                flags = np.zeros(len(self.terms), bool)
                flags[wanted] = True
                chosen &= flags[self.quads[:, column]]
        return np.flatnonzero(chosen)

    def remove(self, step: Step, rows: Numbers) -> None:
        self._present[rows] = False
        self._authors[rows] = self._steps[step]

    def change(self, step: Step, rows: Numbers, column: int, values: Numbers | int) -> None:
        self.quads[rows, column] = values
        self._sign(rows, self._steps[step])

    def substitute(self, column: int, successors: Mapping[Step, Term]) -> None:
        """Put each step's successor for its old term, all in one pass over the column."""
        used = {s: self.terms[new] for s, new in successors.items() if s.old in self.terms}
        new, author = np.full((2, len(self.terms)), NONE, np.int32)
        for step, successor in used.items():
            old = self.terms[step.old]
            new[old], author[old] = successor, self._steps[step]
        rows = np.flatnonzero(self._present & (new != NONE)[self.quads[:, column]])
        olds = self.quads[rows, column]
        self.quads[rows, column] = new[olds]
        self._sign(rows, author[olds])

    def add(self, step: Step, *columns: Numbers | int) -> None:
        """State new quads, given as subjects, predicates, objects and graphs."""
        quads = np.column_stack(np.broadcast_arrays(*columns)).astype(np.int32)
        self._append(step, quads, np.full(len(quads), NONE, np.int32))

    def copy(self, step: Step, rows: Numbers, column: int, values: Numbers | int) -> None:
        """State these again, with one place changed."""
        quads = self.quads[rows]
        quads[:, column] = values
        self._append(step, quads, self._origins[rows])

    def report(self, step: Step, message: str, nodes: Numbers) -> None:
        found = sorted(self.terms.texts[node] for node in np.unique(nodes).tolist())
        if found:
            self.findings.append(Finding(step, message, len(found), tuple(found[:_EXAMPLES])))

    def result(self) -> Dataset:
        if (self._authors == NONE).all():
            return self.source
        return self.source.with_quads(self.quads[self._present])

    def removed(self) -> Dataset:
        """The statements of the source that are deleted, and not merely rewritten."""
        return self.source.with_quads(self.source.quads[~self._present[: len(self.source)]])

    def descendants(self, quads: Numbers) -> Dataset:
        """What became of these statements of the source."""
        chosen = np.append(among(self.source.quads, quads), False)
        return self.source.with_quads(self.quads[self._present & chosen[self._origins]])

    def effects(self) -> list[Effect]:
        """One for each step that touched a statement."""
        original = np.arange(len(self.quads)) < len(self.source)
        present, touched = self._present, self._authors != NONE
        counts = (
            np.bincount(self._authors[rows & touched], minlength=len(self._steps)).tolist()
            for rows in (original & present, ~original & present, original & ~present)
        )
        return [
            Effect(step, *row) for step, *row in zip(self._steps, *counts, strict=True) if any(row)
        ]

    def _sign(self, rows: Numbers, authors: Numbers | int) -> None:
        earlier = self._authors[rows]
        self._authors[rows] = np.where(earlier == NONE, authors, earlier)

    def _append(self, step: Step, quads: Numbers, origins: Numbers) -> None:
        if len(quads):
            authors = np.full(len(quads), self._steps[step], np.int32)
            self.quads = np.concatenate([self.quads, quads])
            self._present = np.concatenate([self._present, np.ones(len(quads), bool)])
            self._authors = np.concatenate([self._authors, authors])
            self._origins = np.concatenate([self._origins, origins])

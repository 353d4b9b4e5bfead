"""The data while a plan rewrites it, with a record of which step did what to each statement."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from narrower.arrays import NONE, Numbers
from narrower.plans.steps import Step
from narrower.rdf.dataset import Dataset, Ids, among, matching, without_repeats
from narrower.rdf.indexed import EditedData, IndexedData, only_in
from narrower.rdf.terms import Term
from narrower.serializing import Serializable

_EXAMPLES = 20


@dataclass(frozen=True)
class Finding(Serializable):
    """Instances that a step singled out: ones that it deleted, or left for a person."""

    step: Step
    message: str
    """Reads on from the count: "3 instances" "with more than 1 value"."""
    count: int
    examples: tuple[Term, ...]


@dataclass(frozen=True)
class Effect(Serializable):
    """How many statements one step rewrote, added and removed.

    A statement that several steps touch is counted under one, so the effects add up.
    """

    step: Step
    rewritten: int
    added: int
    removed: int


class Rewrite:
    """The statements that a plan has asked for so far, as its steps have left them.

    A statement is read from the source when a step first asks for it, so the cost follows the
    plan's terms and not the data. Rows keep their positions: a removed one is only marked, and
    new ones come at the end.
    """

    def __init__(self, source: IndexedData, steps: Sequence[Step]) -> None:
        self.source = source
        self._steps = {step: number for number, step in enumerate(dict.fromkeys(steps))}
        self.terms = source.terms
        self.quads: Numbers = np.zeros((0, 4), np.int32)
        self.findings: list[Finding] = []
        self._read: Ids = np.zeros((0, 4), np.int32)
        """The statements read so far, as the source has them."""
        self._read_whole = (set[int](), set[int](), set[int]())
        """For each column, the terms whose statements have all been read."""
        self._present = np.zeros(0, bool)
        self._is_read = np.zeros(0, bool)
        self._authors = np.zeros(0, np.int32)
        self._origins = np.zeros(0, np.int32)
        """For each row, the position in `_read` of the statement that it comes from."""

    def numbers(self, terms: Iterable[Term]) -> Numbers:
        """The numbers of those terms that the data may hold."""
        return self.source.numbers(terms)

    def rows(
        self,
        subjects: Numbers | None = None,
        predicates: Numbers | None = None,
        objects: Numbers | None = None,
    ) -> Numbers:
        """The positions of the statements that match in every place that is given."""
        self._read_matching(subjects, predicates, objects)
        chosen = matching(self.quads, self.terms, subjects, predicates, objects)
        return np.flatnonzero(self._present & chosen)

    def match(self, *wanted: Numbers | None) -> Numbers:
        """The statements that match these subjects, predicates and objects."""
        rows = self.rows(*wanted)
        found: Numbers = self.quads[rows]
        return found

    def column(self, column: int, *wanted: Numbers | None) -> Numbers:
        """One column of the statements that match these subjects, predicates and objects."""
        return self.match(*wanted)[:, column]

    def remove(self, step: Step, rows: Numbers) -> None:
        self._present[rows] = False
        self._authors[rows] = self._steps[step]

    def change(self, step: Step, rows: Numbers, column: int, values: Numbers | int) -> None:
        self.quads[rows, column] = values
        self._sign(rows, self._steps[step])

    def substitute(
        self, column: int, successors: Mapping[Step, Term], sparing: Numbers | None = None
    ) -> None:
        """Put each step's successor for its old term, in all rows but the spared ones."""
        olds = self.numbers(step.old for step in successors)
        rows = self.rows(*only_in(column, olds))
        rows = rows if sparing is None else np.setdiff1d(rows, sparing)
        used = {s: self.terms[new] for s, new in successors.items() if s.old in self.terms}
        new, author = np.full((2, len(self.terms)), NONE, np.int32)
        for step, successor in used.items():
            old = self.terms[step.old]
            new[old], author[old] = successor, self._steps[step]
        olds = self.quads[rows, column]
        self.quads[rows, column] = new[olds]
        self._sign(rows, author[olds])

    def add(self, step: Step, *columns: Numbers | int) -> None:
        """State new quads, given as subjects, predicates, objects and graphs."""
        quads = np.column_stack(np.broadcast_arrays(*columns)).astype(np.int32)
        self._append(quads, self._steps[step], NONE)

    def copy(self, step: Step, rows: Numbers, column: int, values: Numbers | int) -> None:
        """State these again, with one place changed."""
        quads = self.quads[rows]
        quads[:, column] = values
        self._append(quads, self._steps[step], self._origins[rows])

    def report(self, step: Step, message: str, nodes: Numbers) -> None:
        found = sorted(self.terms.texts[node] for node in np.unique(nodes).tolist())
        if found:
            self.findings.append(Finding(step, message, len(found), tuple(found[:_EXAMPLES])))

    @property
    def is_untouched(self) -> bool:
        """Whether no step has changed anything yet."""
        return bool((self._authors == NONE).all())

    def result(self) -> EditedData:
        """The source as the steps have left it."""
        touched = self._authors != NONE
        removed = self._read[self._origins[touched & self._is_read]]
        return EditedData.of(self.source, removed, self.quads[touched & self._present])

    def removed(self) -> Dataset:
        """The statements of the source that are deleted, and not merely rewritten."""
        deleted = self._read[self._origins[self._is_read & ~self._present]]
        return Dataset(self.terms, without_repeats(deleted))

    def descendants(self, quads: Ids) -> Ids:
        """What became of those of these statements of the source that a step has read."""
        chosen = np.append(among(self._read, quads), False)
        return without_repeats(self.quads[self._present & chosen[self._origins]])

    def effects(self) -> list[Effect]:
        """One for each step that touched a statement."""
        original = self._is_read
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

    def _read_matching(self, *wanted: Numbers | None) -> None:
        given = [
            (n, set(numbers.tolist())) for n, numbers in enumerate(wanted) if numbers is not None
        ]
        if any(numbers <= self._read_whole[column] for column, numbers in given):
            return
        found = self.source.match(*wanted)
        found = found[~among(found, self._read)]
        self._append(found, NONE, np.arange(len(found)) + len(self._read))
        self._read = np.concatenate([self._read, found])
        if len(given) == 1:
            [(column, numbers)] = given
            self._read_whole[column].update(numbers)

    def _append(self, quads: Numbers, author: int, origins: Numbers | int) -> None:
        """Add rows that the step `author` made. With `NONE`, they were read from the source."""

        def longer(column: Numbers, values: Numbers | int) -> Numbers:
            return np.concatenate([column, np.full(len(quads), values, column.dtype)])

        if len(quads):
            self.quads = np.concatenate([self.quads, quads])
            self._present = longer(self._present, True)
            self._is_read = longer(self._is_read, author == NONE)
            self._authors = longer(self._authors, author)
            self._origins = longer(self._origins, origins)

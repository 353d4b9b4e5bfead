"""Scores from the user's own tools, trusted as far as decisions have borne them out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.evidence import Advice
from narrower.ranking.grounds import Ground, GroundKind, Reason
from narrower.ranking.records import Record
from narrower.ranking.signals.signal import Signal

_TRUST = 0.9
"""How far an adviser is believed before any of its advice has been decided."""
_DOUBT = 3
"""That belief counts for as much as so many decisions."""
_IN_FAVOUR = 0.5


class Advisers(Signal):
    """The signal from outside advice.

    No trial can say how good a stranger's advice is, so its measures have no fitted weights.
    """

    def measure(self) -> dict[str, Numbers]:
        self._cells: dict[tuple[int, int], list[Advice]] = defaultdict(list)
        for row, column, advice in self._on(self.batch.records):
            self._cells[row, column].append(advice)
        if not self._cells:
            return {}
        trust = self._trust()
        advised, doubted = np.zeros((2, len(self.batch.records), len(self.batch.options)))
        for cell, each in self._cells.items():
            advised[cell] = np.mean([advice.score * trust[advice.adviser] for advice in each])
            doubted[cell] = np.mean([max(0, 1 - advice.score / _IN_FAVOUR) for advice in each])
        return {"advised": advised, "advised against": doubted}

    def _trust(self) -> dict[str, float]:
        """For each adviser, how many were accepted for each one that it expected."""
        accepted: dict[str, float] = defaultdict(lambda: _TRUST * _DOUBT)
        expected: dict[str, float] = defaultdict(lambda: _DOUBT)
        if (examples := self.batch.examples) and (found := list(self._on(examples.records))):
            rows, columns = np.array([cell[:2] for cell in found]).T
            right = examples.is_accepted(rows, columns)
            known = examples.known[examples.pattern[rows], columns]
            for (_, _, advice), is_right, weight in zip(found, right, known, strict=True):
                accepted[advice.adviser] += float(is_right)
                expected[advice.adviser] += float(weight) * advice.score
        advisers = {advice.adviser for each in self._cells.values() for advice in each}
        return {name: min(accepted[name] / expected[name], 1) for name in advisers}

    def _on(self, records: Sequence[Record]) -> Iterator[tuple[int, int, Advice]]:
        options = self.batch.options
        for row, record in enumerate(records if self.batch.advice else ()):
            for advice in self.batch.advice.get(record.nodes, ()):
                number = options.vocabulary.number.get(options.dimension.term(advice.triple))
                if number in options.column:
                    yield row, options.column[number], advice

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        return (_said(a) for a in self._cells.get((row, column), ()) if a.score >= _IN_FAVOUR)

    def objections(self, row: int, column: int) -> Iterator[Reason]:
        return (_said(a) for a in self._cells.get((row, column), ()) if a.score < _IN_FAVOUR)


def _said(advice: Advice) -> Reason:
    ground = Ground(GroundKind.ADVICE, value=advice.adviser)
    return Reason(ground, f"{advice.adviser} gives it {advice.score:.0%}")

"""The one trait that best marks the records with a term, and the traits that all of them have."""

from collections.abc import Iterator

import numpy as np

from narrower.arrays import NONE, Numbers
from narrower.ranking.examples import Examples, ones
from narrower.ranking.grounds import Reason
from narrower.ranking.signals.signal import Signal

_WORTH_SAYING = 0.4


class SharedTraits(Signal):
    def measure(self) -> dict[str, Numbers]:
        examples, records = self.batch.examples, self.batch.records
        if not examples or not len(examples.chosen):
            return {}
        self._marks = marks = examples.kept(_Marks)
        self._traits = traits = self.batch.comparison.traits
        shared = traits.columns != NONE
        rows, columns = traits.rows[shared], traits.columns[shared]
        measures = np.zeros((2, len(records), len(self.batch.options)), np.float32)
        if len(rows):
            having, starts = np.unique(rows, return_index=True)
            best = np.maximum.reduceat(marks.strength[columns], starts)
            measures[0][np.ix_(having, examples.chosen)] = best
        has = ones(rows, columns, len(records), len(marks.strength)) @ marks.typical
        typical = marks.typical.sum(axis=0)
        lacking = (typical - has).clip(min=0)
        measures[1][:, examples.chosen] = lacking / (typical + 1e-6) * marks.sureness
        return dict(zip(("marked", "lacking"), measures, strict=True))

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        examples = self.batch.examples
        if (
            not examples
            or not self.measures
            or self.measures["marked"][row, column] < _WORTH_SAYING
        ):
            return
        marks, place = self._marks, examples.chosen.searchsorted(column)
        start, stop = self._traits.rows.searchsorted((row, row + 1))
        columns = self._traits.columns[start:stop]
        # Of traits that do about equally well, the nearest is the one that a person would name.
        merit = marks.strength[columns, place] - 0.03 * self.batch.records[row].steps
        best = int(np.where(columns == NONE, -1, merit).round(4).argmax())
        holders = examples.holders[[columns[best]]].indices
        having = int(examples.accepted[holders, place].sum())
        ground = self.batch.records[row].traits[best].ground
        found = ground.readable(self.batch.records[row].label_of(self.batch.options.terms.glossary))
        verb = "accepted for" if examples.is_decided[holders].all() else "true of"
        yield Reason(ground, f"{found} ({verb} {having:,} of {len(holders):,} such)")


class _Marks:
    """Arrays with a row for each trait of the examples, and a column for each chosen option."""

    def __init__(self, examples: Examples) -> None:
        accepted = examples.accepted * examples.weights[:, None]
        known = examples.known[:, examples.chosen][examples.pattern] * examples.weights[:, None]
        having, among = examples.holders @ accepted, examples.holders @ known
        totals = accepted.sum(axis=0)
        usual = totals / (known.sum(axis=0) + 2)
        telling = examples.tellingness[:, None].astype(np.float32)
        # Among many traits some agree by chance, so one example proves nothing.
        share = (having - 0.5).clip(min=0) / (among + 1)
        self.strength: Numbers = share * telling * (share > usual / 2)
        self.typical: Numbers = (having >= 0.95 * totals) * telling
        self.sureness: Numbers = np.log(totals.clip(1, 30))

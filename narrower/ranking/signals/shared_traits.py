"""The one trait that best marks the records with a term, and the traits that all of them have."""

from collections.abc import Iterator

import numpy as np

from narrower.arrays import NONE, Numbers
from narrower.ranking.examples import Examples, ones
from narrower.ranking.grounds import Reason
from narrower.ranking.signals.signal import Signal

_WORTH_SAYING = 0.35
_LEAST_LIFT = 0.2
_MANY = 30


class SharedTraits(Signal):
    learns = True

    def measure(self) -> dict[str, Numbers]:
        examples, records = self.batch.examples, self.batch.records
        if not examples or not len(examples.chosen):
            return {}
        self._marks = marks = examples.kept(_Marks)
        self._traits = traits = self.batch.comparison.traits
        shared = traits.columns != NONE
        rows, columns = traits.rows[shared], traits.columns[shared]
        measures = np.zeros((3, len(records), len(self.batch.options)), np.float32)
        if len(rows):
            having, starts = np.unique(rows, return_index=True)
            best = np.maximum.reduceat(marks.strength[columns], starts)
            cells = np.ix_(having, examples.chosen)
            supported = self.batch.supported[cells]
            measures[0][cells] = best * np.where(supported, 1, marks.unprompted)
        has = ones(rows, columns, len(records), len(marks.strength)) @ marks.typical
        typical = marks.typical.sum(axis=0)
        lacking = (typical - has).clip(min=0) / (typical + 1e-6)
        measures[1][:, examples.chosen] = lacking * marks.sureness
        measures[2][:, examples.chosen] = lacking * marks.picked
        return dict(zip(("marked", "lacking", "not picked"), measures, strict=True))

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
        record, idle = self.batch.records[row], self.batch.options.terms.lexicon.fillers
        # The pages call a record by its label, so a curator would not find these words.
        if record.surroundings and record.nodes[0] in record.surroundings.labels:
            idle = idle.union(record.folders)
        marking = np.flatnonzero((columns != NONE) & (marks.lift[columns, place] >= _LEAST_LIFT))
        ordered = marking[np.argsort(-merit[marking].round(4), kind="stable")].tolist()
        best = next((each for each in ordered if record.traits[each].value not in idle), None)
        if best is None:
            return
        holders = examples.holders_of(columns[best])
        having = int(examples.accepted[holders, place].sum())
        ground = record.traits[best].ground
        found = ground.readable(record.label_of(self.batch.options.terms.glossary))
        verb = "accepted for" if examples.is_decided[holders].all() else "true of"
        yield Reason(ground, f"{found} ({verb} {having:,} of {len(holders):,} such)")


class _Marks:
    """Arrays with a row for each trait of the examples, and a column for each chosen option."""

    def __init__(self, examples: Examples) -> None:
        accepted = examples.accepted * examples.weights[:, None]
        known = examples.known[:, examples.chosen][examples.pattern] * examples.weights[:, None]
        having, among = examples.holders @ accepted, examples.holders @ known
        totals = accepted.sum(axis=0)
        # Where nothing is rejected, other records with the trait stand in for the rejections.
        others = (examples.selection.unopposed @ accepted).astype(np.float32)
        among += examples.shares[:, None].astype(np.float32) * others
        usual = totals / (known.sum(axis=0) + others)
        telling = examples.tellingness[:, None].astype(np.float32)
        # Among many traits some agree by chance, so one example proves nothing.
        share = (having - 0.5).clip(min=0) / (among + 1)
        self.lift: Numbers = ((having + usual) / (among + 1) - usual) / (1.01 - usual) * telling
        """How far a trait's records have the option more often than all do."""
        self.strength: Numbers = share * telling * (self.lift / _LEAST_LIFT).clip(0, 1)
        self.unprompted: Numbers = examples.selection.unprompted @ accepted / totals
        self.typical: Numbers = (having >= 0.95 * totals) * telling
        self.sureness: Numbers = np.log(totals.clip(1, _MANY))
        self.picked: Numbers = self.sureness / np.log(_MANY) * (others / totals).clip(max=1)
        """The chance that the accepted records were picked by their typical traits."""

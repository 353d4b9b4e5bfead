"""What was decided for all records with these options, and for those most like this one."""

from collections.abc import Iterator

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.examples import Examples
from narrower.ranking.grounds import Ground, GroundKind, Reason
from narrower.ranking.learning import BANDS, Tally
from narrower.ranking.signals.signal import Signal
from narrower.text import counted

_ALIKE = 0.7
"""From this cosine on, two records are called alike."""
_SAME = 0.85
_VERY_MANY = 20
_ENOUGH_FOR_A_VALUE = 8
"""Records that are just alike have one class, but often differ in what they are about."""
_COMMON = 0.5
_HIGH = 0.3
_ENOUGH = 3
_SIMILAR = Ground(GroundKind.SIMILAR)


class Similarity(Signal):
    learns = True

    def measure(self) -> dict[str, Numbers]:
        examples = self.batch.examples
        if not examples:
            return {}
        _, whole, name = self.batch.comparison
        self._cosines = np.maximum(whole, name)
        self._overall = examples.kept(_overall)
        # Powers keep the near and silence the far.
        circles = {
            "peers": examples.selection.as_sample[None],
            "similar": _kept(whole**2) * (examples.weights * examples.selection.in_bulk),
            "alike": _kept(np.maximum(whole**10, name**12)) * examples.weights,
        }
        measures = dict(examples.kept(_of_peers))
        for circle, weights in circles.items():
            measures |= self._tally(examples, weights).named(circle)
        return measures

    def _tally(self, examples: Examples, weights: Numbers) -> Tally:
        tally, unprompted = examples.tally(weights), examples.selection.unprompted
        if unprompted.min() == 1:
            return tally
        both = zip(tally, examples.tally(weights * unprompted), strict=True)
        return Tally(*(np.where(self.batch.supported, *sums) for sums in both))

    def settles(self, row: int, column: int) -> bool:
        """Some records just like it were accepted, or very many and none was rejected."""
        if not (examples := self.batch.examples) or not (place := _place(examples, column)):
            return False
        same = (self._cosines[row] >= _SAME) & examples.is_decided
        accepted, rejected = (float(sums[0, column]) for sums in self._overall)
        agreeing = examples.accepted[same, place[0]].sum()
        enough = _ENOUGH_FOR_A_VALUE if self.batch.options.dimension.of_values else 2
        return bool(agreeing >= enough or (accepted >= _VERY_MANY and not rejected))

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        if not (examples := self.batch.examples) or not (place := _place(examples, column)):
            return
        alike = (self._cosines[row] >= _ALIKE) & (examples.accepted[:, place[0]] > 0)
        accepted, rejected = (float(sums[0, column]) for sums in self._overall)
        if decided := int((alike & examples.is_decided).sum()):
            yield Reason(_SIMILAR, f"{decided:,} like it {_were(decided)} accepted")
        elif stated := int(alike.sum()):
            yield Reason(_SIMILAR, f"like {counted(stated, 'instance')} that came with it")
        elif self._are_some_similar(row, column):
            yield Reason(_SIMILAR, "somewhat like instances that have it")
        elif accepted >= max(2, rejected / 4) and self._is_common(row, column):
            total = examples.is_decided.sum()
            yield Reason(_SIMILAR, f"accepted for {accepted:,.0f} of {total:,} decided so far")

    def _is_common(self, row: int, column: int) -> bool:
        """Whether the decided records are enough of a sample to say so."""
        accepted = self.measures["peers accepted"]
        return bool(accepted[row % len(accepted), column] >= _COMMON)

    def _are_some_similar(self, row: int, column: int) -> bool:
        accepted, _, decided = (sums[row, column] for sums in Tally.among(self.measures, "similar"))
        return bool(accepted >= 0.2 * (decided + 0.25))

    def objections(self, row: int, column: int) -> Iterator[Reason]:
        if examples := self.batch.examples:
            alike = np.flatnonzero((self._cosines[row] >= _ALIKE) & examples.is_decided)
            alike = alike[examples.known[examples.pattern[alike], column] == 1]
            if len(alike):
                accepted = examples.is_accepted(alike, np.full(len(alike), column))
                if rejected := len(alike) - int(accepted.sum()):
                    yield Reason(_SIMILAR, f"{rejected:,} like it {_were(rejected)} rejected")


def _kept(weights: Numbers) -> Numbers:
    """Without those that are so small that arithmetic on them is slow."""
    return np.where(weights > 1e-6, weights, 0)


def _overall(examples: Examples) -> tuple[Numbers, Numbers]:
    """The sums for and against each option among the decisions alone.

    Precedents are drawn term by term, so they do not say how common a term is.
    """
    accepted, _, decided = examples.tally(examples.is_decided[None].astype(np.float32))
    return accepted, (decided - accepted).clip(min=0)


def _of_peers(examples: Examples) -> dict[str, Numbers]:
    """The measures that are the same for every record: the two bands, and the outcomes."""
    weights, measures = examples.selection.as_sample, dict[str, Numbers]()
    accepted = examples.accepted[weights > 0]
    outcomes = accepted.any(axis=0).sum() + (~accepted.any(axis=1)).any()
    is_high = examples.priors >= _HIGH
    for band, cells in zip(BANDS, (~is_high, is_high), strict=True):
        tally = examples.tally_of(weights[:, None] * cells)
        # A thousand records with one name are one test of the scores, and not a thousand.
        share = 1 / (1 + np.maximum(tally.accepted, tally.expected) / _ENOUGH)
        measures |= Tally(*(share @ sums - share * sums for sums in tally)).named(band)
    return measures | {"outcomes": np.array([outcomes], np.float32)}


def _place(examples: Examples, column: int) -> list[int]:
    return examples.kept(_places).get(column, [])


def _places(examples: Examples) -> dict[int, list[int]]:
    return {column: [place] for place, column in enumerate(examples.chosen.tolist())}


def _were(count: int) -> str:
    return "was" if count == 1 else "were"

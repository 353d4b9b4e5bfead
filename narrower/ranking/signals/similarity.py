"""What was decided for all records with these options, and for those most like this one."""

from collections.abc import Iterator

import numpy as np

from narrower.arrays import Numbers
from narrower.ranking.examples import Examples
from narrower.ranking.grounds import Ground, GroundKind, Reason
from narrower.ranking.signals.signal import Signal
from narrower.text import counted

_ALIKE = 0.7
"""From this cosine on, two records are called alike."""
_SAME = 0.85
_VERY_MANY = 20
_SIMILAR = Ground(GroundKind.SIMILAR)


class Similarity(Signal):
    def measure(self) -> dict[str, Numbers]:
        examples = self.batch.examples
        if not examples:
            return {}
        _, whole, name = self.batch.comparison
        self._cosines = np.maximum(whole, name)
        accepted, rejected = self._overall = examples.kept(_overall)
        measures = {
            "accepted": np.log1p(2 * accepted),
            "rejected": np.log1p(2 * rejected),
            "share accepted": accepted / (accepted + rejected + 2),
            "taught": np.minimum(accepted + rejected, 5) / 5,
        }
        # The nearest examples speak even if none is very near, though less loudly.
        nearest = whole.max(axis=1, keepdims=True).clip(min=0.05)
        for kind, power in (("near", 2), ("nearest", 6)):
            in_favour, against = examples.votes(
                _kept((whole / nearest) ** power) * examples.weights
            )
            share = in_favour / (in_favour + against + 0.1 / nearest)
            measures |= {f"{kind} for": np.log1p(50 * share), f"{kind} share": share}
        # Powers keep the near and silence the far.
        for kind, weights, doubt in (
            ("similar", whole**3, 0.05),
            ("alike", whole**10, 0.1),
            ("namesakes", name**12, 0.1),
        ):
            in_favour, against = examples.votes(_kept(weights) * examples.weights)
            total = in_favour + against + doubt
            measures |= {
                f"{kind} for": np.log1p(in_favour / doubt),
                f"{kind} against": np.log1p(against / doubt),
                f"{kind} share for": in_favour / total,
                f"{kind} share against": against / total,
            }
        return measures

    def support(self) -> Numbers:
        return self.measures["near share"] > 0.1 if self.measures else np.zeros(1, bool)

    def settles(self, row: int, column: int) -> bool:
        """Whether two records just like it were accepted, or very many and none was rejected."""
        if not (examples := self.batch.examples) or not (place := _place(examples, column)):
            return False
        same = (self._cosines[row] >= _SAME) & examples.is_decided
        accepted, rejected = (float(sums[0, column]) for sums in self._overall)
        agreeing = examples.accepted[same, place[0]].sum()
        return bool(agreeing >= 2 or (accepted >= _VERY_MANY and not rejected))

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        if not (examples := self.batch.examples) or not (place := _place(examples, column)):
            return
        alike = (self._cosines[row] >= _ALIKE) & (examples.accepted[:, place[0]] > 0)
        accepted, rejected = (float(sums[0, column]) for sums in self._overall)
        if decided := int((alike & examples.is_decided).sum()):
            yield Reason(_SIMILAR, f"{decided:,} like it {_were(decided)} accepted")
        elif stated := int(alike.sum()):
            yield Reason(_SIMILAR, f"like {counted(stated, 'record')} that came with it")
        elif self.measures["similar share for"][row, column] >= 0.2:
            yield Reason(_SIMILAR, "somewhat like records that have it")
        elif accepted >= max(2, rejected / 4):
            total = examples.is_decided.sum()
            yield Reason(_SIMILAR, f"accepted for {accepted:,.0f} of {total:,} decided so far")

    def objections(self, row: int, column: int) -> Iterator[Reason]:
        if examples := self.batch.examples:
            alike = np.flatnonzero((self._cosines[row] >= _ALIKE) & examples.is_decided)
            alike = alike[examples.known[examples.pattern[alike], column] == 1]
            if len(alike):
                accepted = examples.is_accepted(alike, np.full(len(alike), column))
                if rejected := len(alike) - int(accepted.sum()):
                    yield Reason(_SIMILAR, f"{rejected:,} like it {_were(rejected)} rejected")


def _kept(weights: Numbers) -> Numbers:
    """The weights, with 0 for those that are so small that arithmetic on them is slow."""
    return np.where(weights > 1e-6, weights, 0)


def _overall(examples: Examples) -> tuple[Numbers, Numbers]:
    """The sums for and against each option among the decisions alone.

    Precedents are drawn term by term, so they do not say how common a term is.
    """
    return examples.votes(examples.is_decided[None].astype(np.float32))


def _place(examples: Examples, column: int) -> list[int]:
    places: list[int] = np.flatnonzero(examples.chosen == column).tolist()
    return places


def _were(count: int) -> str:
    return "was" if count == 1 else "were"

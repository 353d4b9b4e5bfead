"""All signals on one batch, weighed and explained."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.reach import by_most_specific
from narrower.ranking.grounds import GroundKind, Reason
from narrower.ranking.options import Options
from narrower.ranking.signals import SIGNALS, Batch
from narrower.ranking.signals.position import distances
from narrower.ranking.suggestion import Confidence, Scored
from narrower.ranking.weights import Weights
from narrower.rdf.terms import Term
from narrower.schema.masks import union

LIKELY = 0.75
SURE = 0.97
_MOST_REASONS = 3
_CELLS_AT_ONCE = 150_000
_DIGITS = 6
"""Sums in another order differ in their last digits, which must not decide a tie."""

Placed = tuple[tuple[float, int], list[Scored]]
"""A key to sort an option by, and its equivalent terms."""


def rows_at_once(columns: int) -> int:
    """The size of a batch whose arrays stay small."""
    return max(_CELLS_AT_ONCE // columns, 1)


class Assessment:
    def __init__(self, batch: Batch, weights: Weights) -> None:
        self.batch, self._weights = batch, weights
        reading = {signal: signal(batch) for signal in SIGNALS if not signal.learns}
        supported = reduce(np.logical_or, (signal.support() for signal in reading.values()))
        self.supported = np.broadcast_to(supported, (len(batch.records), len(batch.options)))
        """Where the record and the ontology alone speak for an option."""
        told = replace(batch, supported=self.supported)
        self._signals = [reading.get(signal) or signal(told) for signal in SIGNALS]
        self.measures = {k: v for signal in self._signals for k, v in signal.measures.items()}
        self.measures["no evidence"] = 1 - supported.astype(np.float32)
        self.measures["openness"] = self.measures["openness"] * supported

    @cached_property
    def priors(self) -> Numbers:
        """The scores from the records and the ontology alone."""
        return self._weights.priors(self.measures, self.supported.shape)

    @cached_property
    def scores(self) -> Numbers:
        return self._weights.scores(self.priors, self.measures).round(_DIGITS)

    def best(
        self, top: int | None, per_stated: bool, least: float, briefly: bool
    ) -> Iterator[list[Placed]]:
        """For each record its best options. The nearer wins a tie."""
        options = self.batch.options
        steps = options.kept(distances).tolist()
        chosen = [
            columns[np.argsort(-self.scores[:, columns], axis=1, kind="stable")[:, :top]]
            for columns in options.kept(_by_stated if per_stated else _together)
        ]
        for row, columns in enumerate(np.hstack(chosen).tolist()):
            scores = zip(columns, self.scores[row, columns].tolist(), strict=True)
            yield [
                ((-score, steps[column]), self._scored(row, column, score, briefly))
                for column, score in dict(scores).items()
                if score >= least
            ]

    def of_term(self, row: int, term: Term) -> Scored | None:
        """How one term fares for one record, if it is among the options."""
        options = self.batch.options
        column = options.column.get(options.vocabulary.number[term])
        if column is None:
            return None
        return self._scored(row, column, float(self.scores[row, column]))[0]._replace(term=term)

    def _scored(self, row: int, column: int, score: float, briefly: bool = False) -> list[Scored]:
        """An option's score with its confidence and reasons, once for each equivalent term."""
        found: dict[object, Reason] = {}
        for reason in (each for signal in self._signals for each in signal.reasons(row, column)):
            if all(reason.text != each.text for each in found.values()):
                found.setdefault(reason.ground, reason)
            if len(found) == (1 if briefly else _MOST_REASONS):
                break
        reasons, against = tuple(found.values()), tuple[Reason, ...]()
        if not briefly or score >= SURE:
            against = tuple(r for signal in self._signals for r in signal.objections(row, column))
        kinds = {reason.ground.kind for reason in reasons}
        if GroundKind.DEFINITION in kinds:
            confidence = Confidence.SURE
        elif not reasons:
            confidence = Confidence.UNSURE if against else Confidence.NO_EVIDENCE
        # A name can match a class perfectly and still leave out what makes it more specific.
        elif score >= SURE and not against and any(s.settles(row, column) for s in self._signals):
            confidence = Confidence.SURE
        else:
            confidence = Confidence.LIKELY if score >= LIKELY else Confidence.UNSURE
        members = self.batch.options.members[column]
        return [Scored(term, score, confidence, reasons, against) for term in members]


def _together(options: Options) -> list[Numbers]:
    """All columns, nearest first."""
    return [np.argsort(options.kept(distances), kind="stable")]


def _by_stated(options: Options) -> list[Numbers]:
    """The columns below each most specific certain term, and the rest, nearest first."""
    parts = list(by_most_specific(options.vocabulary, options.certain, options.mask).values())
    [nearest], parts = options.kept(_together), [*parts, options.mask & ~union(parts)]
    return [nearest[options.flags(part)[nearest] > 0] for part in parts if part]

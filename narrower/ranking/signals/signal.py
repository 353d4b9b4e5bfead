"""What every signal is given, and what it answers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import Nodes
from narrower.ranking.background import Background
from narrower.ranking.evidence import Advice
from narrower.ranking.examples import Comparison, Examples
from narrower.ranking.grounds import Reason
from narrower.ranking.options import Options
from narrower.ranking.records import Record


@dataclass(frozen=True, eq=False)
class Batch:
    """Records that have the same options. A signal has a row for each, and a column per option."""

    records: Sequence[Record]
    options: Options
    background: Background
    examples: Examples | None
    advice: Mapping[Nodes, Sequence[Advice]]
    """On these records and on the examples, in the options' dimension."""
    supported: Numbers = field(default_factory=lambda: np.zeros((0, 0), bool))
    """Where the signals that do not learn speak for an option. Only those that learn are told."""

    @cached_property
    def comparison(self) -> Comparison:
        assert self.examples is not None
        return self.examples.compared_with(self.records)


class Signal:
    """One kind of evidence on a batch. It measures all at once, and explains when it is asked."""

    learns = False
    """Whether it reads decisions and precedents, and not only the record and the ontology."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.measures: dict[str, Numbers] = self.measure()

    def measure(self) -> dict[str, Numbers]:
        """Arrays that broadcast to rows and columns. What is left out is 0 throughout."""
        raise NotImplementedError

    def support(self) -> Numbers:
        """Where it speaks for an option. It broadcasts like a measure."""
        return np.zeros(1, bool)

    def settles(self, row: int, column: int) -> bool:
        """Whether it is the kind of evidence that can make an option sure."""
        return False

    def reasons(self, row: int, column: int) -> Iterable[Reason]:
        """What speaks for this option of this record, best first."""
        return ()

    def objections(self, row: int, column: int) -> Iterable[Reason]:
        """What speaks against it."""
        return ()

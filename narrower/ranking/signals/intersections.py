"""An option that lies directly below several terms, when the record has every one of them."""

from collections.abc import Iterator

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import CLASSES
from narrower.possibilities.reach import most_specific
from narrower.ranking.grounds import Ground, GroundKind, Reason
from narrower.ranking.options import Options
from narrower.ranking.signals.signal import Signal
from narrower.rdf.terms import Term


class Intersections(Signal):
    """What is both a low alarm and a return air alarm may well be a low return air alarm."""

    def measure(self) -> dict[str, Numbers]:
        self._parents = self.batch.options.kept(_parents)
        joins = np.zeros(len(self.batch.options), np.float32)
        joins[list(self._parents)] = 1
        return {"joins": joins} if self._parents else {}

    def support(self) -> Numbers:
        return self.measures.get("joins", np.zeros(1)) > 0

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        if parents := self._parents.get(column):
            options = self.batch.options
            ground = Ground(GroundKind.PARENTS)
            labels = " and ".join(map(options.terms.glossary.label, parents))
            yield Reason(ground, f"{'is' if options.dimension == CLASSES else 'has'} both {labels}")


def _parents(options: Options) -> dict[int, list[Term]]:
    """By column, of the options with several parents that are all most specific for the record."""
    vocabulary, found = options.vocabulary, {}
    lowest = most_specific(vocabulary, options.certain)
    if lowest.bit_count() < 2 or options.are_sibling_values:
        return {}
    for column, number in enumerate(options.numbers):
        above = vocabulary.up[number] & ~vocabulary.equivalents[number]
        if not above & ~options.certain:
            parents = vocabulary.members(vocabulary.one_of_each(above & lowest, 0))
            if len(parents) > 1:
                found[column] = parents
    return found

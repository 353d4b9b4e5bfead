"""Where an option stands in the hierarchy. This orders options, but is no reason for any."""

import math
import re

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.reach import most_specific
from narrower.ranking.options import Options
from narrower.ranking.signals.signal import Signal
from narrower.rdf.terms import local_name

_SERIAL = re.compile(r"[0-9]+$")


class Position(Signal):
    def measure(self) -> dict[str, Numbers]:
        return self.batch.options.kept(_measures)


def distances(options: Options) -> Numbers:
    return np.array([options.vocabulary.distance(n, options.certain) for n in options.numbers])


def _measures(options: Options) -> dict[str, Numbers]:
    vocabulary, certain = options.vocabulary, options.certain
    lowest = most_specific(vocabulary, certain)
    above = [(vocabulary.up[number] & certain).bit_count() for number in options.numbers]
    # Of an instance with no class any class may be true, but few strangers are linked at all.
    is_unknown = not lowest and not options.dimension.of_pairs
    narrower = options.mask if is_unknown else vocabulary.refining(lowest)
    below = narrower & ~certain
    is_new = (options.mask & below).bit_count()
    openness = min(is_new / max(below.bit_count(), 1), 1)
    under = [vocabulary.down[n] & ~vocabulary.equivalents[n] for n in options.numbers]
    return {
        "sibling": 1 - options.flags(narrower),
        "distance": np.log(options.kept(distances).clip(min=1)),
        "footing": np.array(above) / certain.bit_count() if certain else np.ones(1),
        "breadth": np.log1p([terms.bit_count() for terms in under]),
        "deprecated": options.flags(vocabulary.deprecated),
        "successor": options.flags(vocabulary.below(vocabulary.successors(lowest))),
        "openness": np.array([openness]),
        "new level": options.flags(narrower) * openness**2 * min(math.log(max(is_new, 1)), 3),
        "of a pair": np.array([float(options.dimension.of_pairs)]),
        "options": np.array([math.log(len(options))]),
    }


def seniority(options: Options) -> Numbers:
    """Where terms are numbered, minus the logarithm of each option's place. The first has 0.

    A vocabulary coins its terms as they are needed, so the early ones tend to be the usual ones.
    """
    serials = [_SERIAL.search(local_name(members[0])) for members in options.members]
    numbers = np.array([float(serial[0]) for serial in serials if serial])
    if len(numbers) < len(options):
        return np.zeros(1)
    found: Numbers = -np.log1p(np.sort(numbers).searchsorted(numbers))
    return found

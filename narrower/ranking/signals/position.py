"""Where an option stands in the hierarchy. This orders options, but is no reason for any."""

import math
import re
from collections.abc import Callable
from functools import cache

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.reach import most_specific
from narrower.ranking.options import Options, Terms
from narrower.ranking.signals.signal import Signal
from narrower.rdf.terms import local_name

_SERIAL = re.compile(r"[0-9]+$")


class Position(Signal):
    def measure(self) -> dict[str, Numbers]:
        return self.batch.options.kept(_measures)


def distances(options: Options) -> Numbers:
    """For each option, its steps from what is certain. Sibling values count as equally near."""
    if options.are_sibling_values:
        return np.ones(len(options), int)
    return np.array([options.vocabulary.distance(n, options.certain) for n in options.numbers])


def _measures(options: Options) -> dict[str, Numbers]:
    vocabulary, certain = options.vocabulary, options.certain
    lowest = most_specific(vocabulary, certain)
    # Of an instance with no class any class may be true, but few strangers are linked at all.
    is_unknown = not lowest and not options.dimension.of_pairs
    narrower = options.mask if is_unknown else vocabulary.refining(lowest)
    below = narrower & ~certain
    is_new = (options.mask & below).bit_count()
    openness = min(is_new / max(below.bit_count(), 1), 1)
    return {
        "sibling": 1 - options.flags(narrower),
        "distance": np.log(options.kept(distances).clip(min=1)),
        "footing": _footing(options),
        "breadth": np.log1p([*map(options.terms.kept(_breadth), options.numbers)]),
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
    numbers = np.array([*map(options.terms.kept(_serial), options.numbers)])
    if np.isnan(numbers).any():
        return np.zeros(1)
    found: Numbers = -np.log1p(np.sort(numbers).searchsorted(numbers))
    return found


def _footing(options: Options) -> Numbers:
    """For each option, the share of what is certain that lies above it."""
    up, certain = options.vocabulary.up, options.certain
    if not certain or options.are_sibling_values:
        return np.ones(1)
    return np.array([(up[n] & certain).bit_count() / certain.bit_count() for n in options.numbers])


def _breadth(terms: Terms) -> Callable[[int], int]:
    """Gives the number of terms below a term."""
    down, equivalents = terms.vocabulary.down, terms.vocabulary.equivalents
    return cache(lambda number: down[number].bit_count() - equivalents[number].bit_count())


def _serial(terms: Terms) -> Callable[[int], float]:
    """Gives the number that a term's IRI ends in, or else NaN."""

    @cache
    def serial(number: int) -> float:
        found = _SERIAL.search(local_name(terms.vocabulary.terms[number]))
        return float(found[0]) if found else math.nan

    return serial

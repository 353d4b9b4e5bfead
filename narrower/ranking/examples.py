"""The decisions and the precedents that bear on some options, as matrices."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from narrower.arrays import NONE, Numbers, positions_in
from narrower.ranking.background import Peers, rows_of
from narrower.ranking.learning import Tally
from narrower.ranking.options import Options
from narrower.ranking.outcomes import Outcome
from narrower.ranking.records import Record
from narrower.ranking.selection import Selection

if TYPE_CHECKING:
    from scipy.sparse import csr_array

T = TypeVar("T")

_PASSED_OVER = 0.5
"""How much it counts against a term that another was accepted, where a rejection counts 1."""
_PRECEDENT = 0.5
"""How much a precedent counts, where a decision counts 1."""
_BY_STEPS = np.array([1.0, 0.8, 0.35])
"""How much a trait counts before anything is learned, by the length of its path."""
_ORDINARY = 0.25
"""A trait begins to lose its weight when fewer than this share of the peers lack it."""
_DOUBT = 25
"""So many examples must share traits on a path before it is half trusted to be what they show."""


class Traits(NamedTuple):
    """The traits of some records, one after the other."""

    rows: Numbers
    columns: Numbers
    """Among the traits of the examples, or `NONE`."""
    weights: Numbers
    in_name: Numbers


class Comparison(NamedTuple):
    """Some records beside the examples. Cosines have a row per record and a column per example."""

    traits: Traits
    whole: Numbers
    names: Numbers


class Examples:
    """The examples that bear on some options, as matrices with a row for each example.

    `chosen` are the columns of the options that any of them has.
    """

    def __init__(
        self,
        options: Options,
        peers: Peers,
        records: Sequence[Record],
        outcomes: Sequence[Outcome],
        priors: Numbers,
        supported: Numbers,
    ) -> None:
        self.priors, self.supported = priors, supported
        """For each example and option: its score from the record and the ontology alone, and
        whether these gave a reason."""
        self.options, self.peers, self.records = options, peers, records
        self.is_decided = np.array([not outcome.is_precedent for outcome in outcomes])
        self.weights = np.where(self.is_decided, 1, _PRECEDENT).astype(np.float32)
        cells = [(row, column) for row, each in enumerate(outcomes) for column in each.accepted]
        rows, columns = np.array(cells, np.intp).reshape(-1, 2).T
        self.chosen, places = np.unique(columns, return_inverse=True)
        self.accepted = np.zeros((len(records), len(self.chosen)), np.float32)
        self.accepted[rows, places] = 1
        self.selection = Selection(outcomes, priors, supported)

        # Most examples settle the same options, so each such pattern is spelt out once.
        patterns: dict[tuple[bytes, bool], int] = {}
        keys = ((outcome.settled, bool(outcome.accepted)) for outcome in outcomes)
        self.pattern = np.array([patterns.setdefault(key, len(patterns)) for key in keys])
        self.known = np.zeros((len(patterns), len(options)), np.float32)
        """For each pattern and option, how much an example of that pattern counts."""
        for known, (settled, accepts_any) in zip(self.known, patterns, strict=True):
            known[:] = _PASSED_OVER * accepts_any
            known[np.frombuffer(settled, np.int32)] = 1
        self._expected = priors * self.known[self.pattern]
        self._of_pattern = ones(np.arange(len(records)), self.pattern, len(records), len(patterns))

        self._keys, first, self._columns = np.unique(
            np.concatenate([record.keys for record in records]), True, True
        )
        self._rows = rows_of(records)
        self._places = np.concatenate([record.places for record in records])[first]
        self.holders = ones(self._columns, self._rows, len(self._keys), len(records))
        """For each trait, the examples that have it."""
        self._kept: dict[object, Any] = {}

    def kept(self, make: Callable[["Examples"], T]) -> T:
        """What a signal learns from these examples, learned once."""
        if make not in self._kept:
            self._kept[make] = make(self)
        found: T = self._kept[make]
        return found

    def tally(self, weights: Numbers) -> Tally:
        """For rows of a weight for each example, the sums for each option."""
        decided = (weights @ self._of_pattern) @ self.known
        accepted = np.zeros_like(decided)
        accepted[:, self.chosen] = weights @ self.accepted
        return Tally(accepted, weights @ self._expected, decided)

    def tally_of(self, weights: Numbers) -> Tally:
        """For a weight for each example and option, the sums for each option."""
        accepted = np.zeros(len(self.options), np.float32)
        accepted[self.chosen] = (weights[:, self.chosen] * self.accepted).sum(axis=0)
        expected, decided = (weights * self._expected, weights * self.known[self.pattern])
        return Tally(accepted, expected.sum(axis=0), decided.sum(axis=0))

    def holders_of(self, trait: int) -> Numbers:
        """The examples that have a trait. Indexing the matrix itself is slow."""
        rows: Numbers = self.holders.indices[slice(*self.holders.indptr[trait : trait + 2])]
        return rows

    def is_accepted(self, rows: Numbers, columns: Numbers) -> Numbers:
        places, found = positions_in(self.chosen, columns), np.zeros(len(rows), np.float32)
        is_chosen = places != NONE
        found[is_chosen] = self.accepted[rows[is_chosen], places[is_chosen]]
        return found

    @cached_property
    def shares(self) -> Numbers:
        """For each trait of the examples, the share of their peers that have it."""
        return self.peers.shares(self._keys)

    @cached_property
    def tellingness(self) -> Numbers:
        """For each trait of the examples: 1, or less if nearly all their peers have it."""
        return self._telling(self.shares)

    def compared_with(self, records: Sequence[Record]) -> Comparison:
        traits = self._traits_of(records)
        pairs = zip(self._vectors(traits, len(records)), self._own_vectors, strict=True)
        return Comparison(traits, *((theirs @ own).toarray() for theirs, own in pairs))

    @cached_property
    def _own_vectors(self) -> list["csr_array"]:
        vectors = self._vectors(self._traits_of(self.records), len(self.records))
        return [each.T.tocsr() for each in vectors]

    def _vectors(self, traits: Traits, size: int) -> list["csr_array"]:
        """Unit vectors of the whole records, and of their names alone."""
        weights = (traits.weights, traits.weights * traits.in_name)
        return [self._unit_vectors(traits, each, size) for each in weights]

    def _traits_of(self, records: Sequence[Record]) -> Traits:
        keys = np.concatenate([record.keys for record in records])
        places = np.concatenate([record.places for record in records])
        steps = np.concatenate([record.steps for record in records])
        rows, shares = rows_of(records), self.peers.shares(keys)
        # Each word of a long text says a little less than a word that stands alone.
        _, place, sizes = np.unique(places + rows, False, True, True)
        known, trust = self._trust
        weights = (
            _BY_STEPS[steps]
            * self._telling(shares)
            * (0.5 - np.log(shares.clip(min=0.01)) / 2)
            * np.append(trust, 1)[positions_in(known, places)]
            / np.where(steps, sizes[place], 1) ** 0.15
        )
        return Traits(rows, positions_in(self._keys, keys), weights, steps == 0)

    def _unit_vectors(self, traits: Traits, weights: Numbers, size: int) -> "csr_array":
        """The records' weighted traits as vectors of about length 1.

        A record with no telling trait stays short, and so is like no other.
        """
        lengths = np.sqrt(np.bincount(traits.rows, weights**2, size) + 0.01)
        shared = (traits.columns != NONE) & (weights > 0)
        values = (weights / lengths[traits.rows])[shared].astype(np.float32)
        cells = traits.rows[shared], traits.columns[shared]
        return sparse(values, *cells, (size, len(self._keys)))

    def _telling(self, shares: Numbers) -> Numbers:
        telling: Numbers = ((1 - shares) / _ORDINARY).clip(max=1)
        return telling

    @cached_property
    def _trust(self) -> tuple[Numbers, Numbers]:
        """The paths, and for each how well sharing a trait on it goes with sharing an outcome."""
        outcomes = np.column_stack([self.accepted, ~self.accepted.any(axis=1)])
        sizes, counts, totals = self.holders.sum(axis=1), self.holders @ outcomes, outcomes.sum(0)
        pairs = max(len(outcomes) * (len(outcomes) - 1), 1)
        by_chance = (totals * (totals - 1)).sum() / pairs
        agreement = (counts * (counts - 1)).sum(axis=1) / (sizes * (sizes - 1)).clip(min=1)
        gains = (agreement - by_chance) / max(outcomes.sum(axis=1).mean() - by_chance, 1e-6)
        known, place = np.unique(self._places, return_inverse=True)
        shared = (sizes - 1) * self.tellingness
        usual = max((gains @ shared) / max(shared.sum(), 1), 0.02)
        learned = np.bincount(place, gains * shared) + _DOUBT * usual
        return known, np.sqrt((learned / (np.bincount(place, shared) + _DOUBT) / usual).clip(0.05))


def ones(rows: Numbers, columns: Numbers, height: int, width: int) -> "csr_array":
    return sparse(np.ones(len(rows), np.float32), rows, columns, (height, width))


def sparse(values: Numbers, rows: Numbers, columns: Numbers, shape: tuple[int, int]) -> "csr_array":
    # SciPy takes longer to import than most commands take to run.
    from scipy.sparse import csr_array

    return csr_array((values, (rows, columns)), shape)

"""How much each kind of evidence counts."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
T = TypeVar("T")


class Features(NamedTuple, Generic[T]):
    """One value for each kind of evidence: its measure for some candidates, or its weight."""

    # The rarity of the candidate's words that each `Source` supports.
    name: T
    context: T
    neighbours: T
    properties: T
    values: T
    kinds_of_neighbour: T

    named: T
    """How many of its words the instance's name supports, rare or not."""
    claimed: T
    """The rarity of all its words. What nothing supports is thus a loss."""
    signature: T
    held_by_neighbour: T
    """A neighbour's class explains its own words: what has a type is not therefore one."""

    # The measures of `Resemblance`.
    similar_name: T
    same_terms: T
    similar_shape: T

    footing: T
    """The share of what is certain that it refines."""
    distance: T
    no_evidence: T
    constant: T
    """Against "none of these", which scores 0."""


# Fitted and printed by `python -m benchmarks.ranking`: see docs/ranking.md.
WEIGHTS = Features(
    name=1.03,
    context=2.82,
    neighbours=1.68,
    properties=2.72,
    values=0.75,
    kinds_of_neighbour=0.84,
    named=3.39,
    claimed=-2.01,
    signature=3.57,
    held_by_neighbour=-2.5,
    similar_name=2.24,
    same_terms=3.6,
    similar_shape=2.24,
    footing=4.95,
    distance=-0.85,
    no_evidence=-4.17,
    constant=-2.6,
)

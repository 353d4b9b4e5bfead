"""How much each kind of evidence counts."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
T = TypeVar("T")


class Features(NamedTuple, Generic[T]):
    """One value for each kind of evidence: its measure for some candidates, or its weight."""

    name: T
    context: T
    neighbours: T
    properties: T
    values: T
    kinds_of_neighbour: T
    missing: T
    length: T
    named: T
    signature: T
    similar_name: T
    similar_shape: T
    in_use: T
    distance: T
    no_evidence: T
    constant: T


WEIGHTS = Features(6, 2, 2, 2, 1, 1, -2, -0.3, 0.5, 4, 6, 3, 1, -0.2, -2, -1.0)

"""What examples say of one set of options."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from narrower.arrays import NONE, Numbers
from narrower.ranking.evidence import Example
from narrower.ranking.options import Options
from narrower.schema.masks import Mask, bits


class Outcome(NamedTuple):
    accepted: tuple[int, ...]
    """Columns."""
    settled: bytes
    """The columns that were accepted or rejected, as an array of 32-bit numbers."""
    is_precedent: bool
    rejects_any: bool
    """Of any terms, and not only of these options."""
    is_peer: bool = True
    """False for a record of another class, which says nothing of how common the options are."""


def outcomes_of(examples: Sequence[Example], options: Options) -> Iterator[Outcome | None]:
    """Yield what each example says of the options, or None where it says nothing.

    Most say nothing, so all are tried at once.
    """
    if not examples:
        return
    column = np.full(len(options.vocabulary), NONE, np.int32)
    column[list(options.column)] = list(options.column.values())
    numbers = [_numbers(example) for example in examples]
    columns = column[np.concatenate([settled for _, settled in numbers])]
    found = np.flatnonzero(columns != NONE)
    bounds = found.searchsorted(np.cumsum([0, *(len(settled) for _, settled in numbers)])).tolist()
    shared: dict[bytes, bytes] = {}
    for place, (example, (accepted, _)) in enumerate(zip(examples, numbers, strict=True)):
        start, stop = bounds[place : place + 2]
        if start == stop:
            yield None
            continue
        settled = columns[found[start:stop]].tobytes()
        own = sorted({options.column[number] for number in accepted if number in options.column})
        yield Outcome(
            tuple(own),
            shared.setdefault(settled, settled),
            example.is_precedent,
            bool(example.rejected),
        )


def _numbers(example: Example) -> tuple[list[int], Numbers]:
    """The numbers of the terms that an example accepts, and of all that it settles."""
    if not example.numbers:
        settled = _listed(example.accepted | example.rejected)
        example.numbers.append((list(bits(example.accepted)), settled))
    return example.numbers[0]


@lru_cache(64)
def _listed(terms: Mask) -> Numbers:
    """A set's numbers as an array, which the instances of a bulk decision share."""
    return np.fromiter(bits(terms), np.int32)

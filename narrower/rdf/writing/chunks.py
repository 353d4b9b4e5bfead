"""Gathering small pieces of text into chunks that are worth a write."""

from collections.abc import Iterable, Iterator
from itertools import islice

_PIECES_AT_ONCE = 1000


def in_chunks(pieces: Iterable[str]) -> Iterator[bytes]:
    remaining = iter(pieces)
    while batch := list(islice(remaining, _PIECES_AT_ONCE)):
        yield "".join(batch).encode()

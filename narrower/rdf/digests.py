"""A short text that stands for a set of statements."""

from hashlib import blake2b

import numpy as np

from narrower.rdf.dataset import Dataset

_ODD = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


def digest(data: Dataset) -> str:
    """A hash of the statements, which does not depend on their order or their terms' numbers.

    Each term is hashed once and each statement is mixed from its terms' hashes, so that millions
    of statements take seconds. It tells accidents apart, and is not meant to resist forgery.
    """
    texts = data.terms.texts
    is_used = np.zeros(len(texts), bool)
    is_used[data.quads] = True
    hashes = np.zeros(len(texts), np.uint64)
    hashes[is_used] = np.fromiter((_hash(texts[n]) for n in np.flatnonzero(is_used)), np.uint64)
    rows = np.zeros(len(data), np.uint64)
    for column in data.quads.T:
        rows = (rows ^ hashes[column]) * _ODD
        rows ^= rows >> _HALF
    return blake2b(np.sort(rows).astype("<u8").tobytes(), digest_size=16).hexdigest()


def _hash(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest())

"""Large values that are always read whole lie in one column, as compressed JSON."""

import json
import zlib
from typing import Any

import numpy as np

from narrower.rdf.dataset import Dataset, TermTable


def pack(value: object) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":")).encode(), level=3)


def unpack(packed: bytes | memoryview) -> Any:
    return json.loads(zlib.decompress(packed))


def pack_dataset(dataset: Dataset) -> bytes:
    quads = dataset.quads.ravel().tolist()
    return pack({"terms": dataset.terms.texts, "quads": quads, "prefixes": dict(dataset.prefixes)})


def unpack_dataset(packed: bytes | memoryview) -> Dataset:
    stored = unpack(packed)
    quads = np.array(stored["quads"], np.int32).reshape(-1, 4)
    return Dataset(TermTable(stored["terms"]), quads, stored["prefixes"])

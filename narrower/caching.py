"""Caches that are bounded in bytes, all by one budget for the process.

A count of entries bounds nothing here: a set of terms may take thirty bytes or a megabyte.
"""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakValueDictionary

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

BUDGET = 96 << 20
"""The bytes that all caches may hold together."""
_ENTRY = 80
"""The bytes that a dictionary takes for one entry, besides its key and its value."""
_STEP = 64 << 10
"""A cache reports to the budget whenever it has grown by this many bytes."""


class Cache(dict[K, V]):
    """The results of a function of one argument: `cache[key]` computes one if it is missing.

    A hit costs what it costs in a dictionary, since no order of use is kept. Keys are measured by
    `__sizeof__`, and so are values unless `size_of` says how.
    """

    __slots__ = ("__weakref__", "_compute", "_reported", "_size_of", "size")

    def __init__(self, compute: Callable[[K], V], size_of: Callable[[V], int] | None = None):
        self._compute, self._size_of = compute, size_of
        self.size = self._reported = 0

    def __missing__(self, key: K) -> V:
        value = self[key] = self._compute(key)
        held = self._size_of(value) if self._size_of else value.__sizeof__()
        self.size += _ENTRY + key.__sizeof__() + held
        if self.size - self._reported > _STEP:
            self._reported = self.size
            _keep_to_budget(self)
        return value

    def clear(self) -> None:
        super().clear()
        self.size = self._reported = 0


_caches: WeakValueDictionary[int, Cache[Any, Any]] = WeakValueDictionary()
_counting = Lock()


def cached(
    compute: Callable[[K], V], size_of: Callable[[V], int] | None = None
) -> Callable[[K], V]:
    """The function with a `Cache` in front of it."""
    return Cache(compute, size_of).__getitem__


def _keep_to_budget(grown: Cache[Any, Any]) -> None:
    """Empty the largest caches until the rest fit. What is still wanted soon comes back."""
    with _counting:
        _caches[id(grown)] = grown
        caches = sorted(_caches.values(), key=lambda cache: cache.size)
        while sum(cache.size for cache in caches) > BUDGET:
            caches.pop().clear()

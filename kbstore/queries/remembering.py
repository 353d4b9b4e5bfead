"""Working something out once for each snapshot, since a page builds several queries from it."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from kbstore.storage.snapshot import Snapshot
from kbstore.storage.transaction import Transaction

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


def once_for_a_snapshot(find: Callable[[Snapshot, K], T]) -> Callable[[Snapshot, K], T]:
    """Cache a function for as long as its snapshot lives. The result must not refer to that."""
    found = WeakKeyDictionary[Snapshot, dict[K, T]]()

    @wraps(find)
    def remembered(store: Snapshot, key: K) -> T:
        known = found.setdefault(store, {})
        if key not in known:
            known[key] = find(store, key)
        return known[key]

    return remembered


def once_for_a_reader(find: Callable[[Snapshot, K], T]) -> Callable[[Snapshot, K], T]:
    """The same for what a decision changes, and a transaction must therefore work out anew."""
    once = once_for_a_snapshot(find)

    @wraps(find)
    def remembered(store: Snapshot, key: K) -> T:
        return (find if isinstance(store, Transaction) else once)(store, key)

    return remembered

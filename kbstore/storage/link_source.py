"""The stored links, as propagation rules ask for them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from django.db import connection

from kbstore.db import bulk
from kbstore.models import Link as LinkRow
from kbstore.storage.profiles import ProfileTable
from narrower.arrays import Numbers, pair_keys
from narrower.possibilities.profiles import LinkProfile
from narrower.propagation.links import Ends, Link, Wanted
from narrower.schema.masks import Mask

_PARTS_AT_ONCE = 100


class LinkSource:
    """Finds stored links for propagation rules. Its nodes are ids.

    It sees the link profiles that are in use when it is first asked.
    """

    def __init__(
        self, table: ProfileTable[LinkProfile], carried: Callable[[Mask], Mask] = lambda mask: mask
    ) -> None:
        """`carried` gives stated properties in the terms of another schema than the stored one."""
        self._table, self._carried = table, carried

    @cached_property
    def _stated(self) -> dict[int, Mask]:
        return {id_: self._carried(self._table[id_].stated) for id_ in self._table.live()}

    def __call__(self, wanted: Sequence[Wanted]) -> Iterator[Link]:
        # A walk takes one query for each level, and the ORM would spend longer making them than
        # the database does answering. The sum keeps the planner off the index of profiles.
        parts = [
            f"SELECT subject_id, object_id, profile FROM {LinkRow._meta.db_table} "
            f"WHERE {'subject_id' if outgoing else 'object_id'} IN ({_listed(nodes)}) "
            f"AND profile + 0 IN ({_listed(profiles)})"
            for nodes, properties, outgoing in wanted
            if (profiles := [id_ for id_, stated in self._stated.items() if stated & properties])
        ]
        for start in range(0, len(parts), _PARTS_AT_ONCE):
            with connection.cursor() as cursor:
                cursor.execute(" UNION ALL ".join(parts[start : start + _PARTS_AT_ONCE]))
                rows = cursor.fetchall()
            yield from ((subject, object_, self._stated[id_]) for subject, object_, id_ in rows)


def keys_of(pairs: Iterable[Ends], base: int) -> Numbers:
    """The pair keys of these pairs of term ids."""
    return pair_keys(*(np.array(list(pairs), np.int64).reshape(-1, 2) - base).T)


def link_ids(pairs: Collection[Ends], base: int) -> dict[Ends, int]:
    """The profile ids of those of these pairs that are links."""
    columns = ("subject_id", "object_id", "profile")
    rows = bulk.fetch_pairs(LinkRow, base, keys_of(pairs, base), *columns)
    return {(s, o): profile for s, o, profile in rows.tolist()}


def _listed(ids: Iterable[int]) -> str:
    return ",".join(f"{id_:d}" for id_ in ids)

"""The stored links, as propagation rules ask for them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from django.db import connection
from django.db.models import Q

from kbstore.models import Link as LinkRow
from kbstore.storage.shelves import Shelf
from narrower.possibilities.profiles import LinkProfile
from narrower.propagation.links import Ends, Link, Wanted
from narrower.schema.masks import Mask

_PARTS_AT_ONCE = 100
_PROBES = 10_000


class LinkSource:
    """Nodes are ids. It sees the link profiles that are in use when it is first asked."""

    def __init__(self, shelf: Shelf[LinkProfile]) -> None:
        self._shelf = shelf

    @cached_property
    def _stated(self) -> dict[int, Mask]:
        return {id_: self._shelf[id_].stated for id_ in self._shelf.live()}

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


def near_pairs(pairs: Collection[Ends]) -> Q:
    """For links or statements: those of these pairs, and some others of their subjects."""
    subjects, objects = {ends[0] for ends in pairs}, {ends[1] for ends in pairs}
    # The database tries each subject with each object.
    narrow = len(subjects) * len(objects) <= _PROBES
    return Q(subject__among=subjects) & (Q(object__among=objects) if narrow else Q())


def link_ids(pairs: Collection[Ends]) -> dict[Ends, int]:
    """The profile ids of those of these pairs that are links."""
    if not pairs:
        return {}
    rows = LinkRow.objects.filter(near_pairs(pairs)).values_list("subject", "object", "profile")
    return {(s, o): profile for s, o, profile in rows if (s, o) in pairs}


def _listed(ids: Iterable[int]) -> str:
    return ",".join(f"{id_:d}" for id_ in ids)

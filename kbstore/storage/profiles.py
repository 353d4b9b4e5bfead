"""One revision's profiles, or its link profiles, by id and by content."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar
from zlib import crc32

import numpy as np
from django.db.models import Max, Q, QuerySet

from kbstore.db import bulk
from kbstore.db.locks import Lock, lock
from kbstore.db.prepared import Prepared
from kbstore.models import KnowledgeBase, LinkProfileRow, ProfileRow, ValueProfileRow
from kbstore.models.history import NO_PROFILE
from kbstore.storage.encoding import Encoding, Row
from kbstore.storage.revisions import CompiledRevision
from narrower.arrays import NONE, Groups, Numbers, distinct
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.rdf.terms import Term

T = TypeVar("T", bound=Hashable)

_POSSIBLE_COLUMNS = ("classes", "as_subject", "as_object", "added", "removed", "possible")
_FEW_TERMS = 20
_Model = type[ProfileRow] | type[LinkProfileRow] | type[ValueProfileRow]


class Codec(NamedTuple, Generic[T]):
    model: _Model
    columns: tuple[str, ...]
    read: Callable[[Sequence[Any]], T]
    write: Callable[[T], tuple[Any, ...]]
    digested: int | None = None
    """How many of the columns the digest is of, if not all."""

    def digest(self, content: Row) -> int:
        return content_digest(content[: self.digested])


class ProfileTable(Generic[T]):
    """One revision's profiles of one kind, read from their table as they are asked for.

    Two ids may have equal content: an upgrade does not repoint things just to merge them.
    """

    def __init__(self, kb: KnowledgeBase, compiled: CompiledRevision, codec: Codec[T]) -> None:
        self._kb = kb
        self._compiled = compiled
        self._codec = codec
        self._written: dict[int, Row] = {}
        self._values: dict[int, T] = {}

    @property
    def rows(self) -> QuerySet[Any]:
        return self._codec.model.objects.filter(revision=self._compiled.revision_id)

    def get(self, ids: Iterable[int]) -> dict[int, T]:
        wanted = set(ids) - {NO_PROFILE}
        unread = [id_ for id_ in wanted if id_ not in self._values]
        self._values.update(zip(unread, map(self._codec.read, self.written(unread)), strict=True))
        return {id_: self._values[id_] for id_ in wanted}

    def __getitem__(self, id_: int) -> T:
        return self._values[id_] if id_ in self._values else self.get([id_])[id_]

    def written(self, ids: Sequence[int]) -> list[Row]:
        """The content of each, as its columns hold it."""
        if unseen := [id_ for id_ in ids if id_ not in self._written]:
            self.sizes_of(unseen)
        return [self._written[id_] for id_ in ids]

    def load(self, rows: QuerySet[Any]) -> dict[int, int]:
        """Fetch these rows, and return their sizes by id."""
        return self._remember(rows.values_list("id", "size", *self._codec.columns))

    def sizes_of(self, ids: Iterable[int]) -> dict[int, int]:
        """As `load`, for these ids."""
        return self._remember(self._among("id", ids))

    def _among(self, column: str, values: Iterable[int]) -> list[Any]:
        query = _rows_by(self._codec.model, column, self._codec.columns)
        return query(self._compiled.revision_id, values)

    def _remember(self, rows: Iterable[Row]) -> dict[int, int]:
        sizes = {}
        for row in rows:
            self._written[row[0]], sizes[row[0]] = row[2:], row[1]
        return sizes

    def live(self) -> dict[int, int]:
        """Fetch those that are in use, and return their sizes by id."""
        return self.load(self.rows.filter(size__gt=0))

    def sizes(self) -> Counter[T]:
        sizes = Counter[T]()
        for id_, size in self.live().items():
            sizes[self[id_]] += size
        return sizes

    def refining(self, term: Term | None = None) -> QuerySet[Any]:
        """The rows in use that have this refinement, or any."""
        rows = self.rows.filter(size__gt=0)
        if term is None:
            return rows.exclude(refinements="")
        return rows.filter(refinements__contains=f" {self._compiled.numbers.get(term)} ")

    def naming(self, numbers: Collection[int]) -> list[int]:
        """The ids in use for which one of these terms is possible. Each must be unconnected."""
        if not numbers:
            return []
        intervals = {f"[{number}]" for number in numbers}
        columns = [name for name in self._codec.columns if name in _POSSIBLE_COLUMNS]
        rows = self.rows.filter(size__gt=0)
        if len(intervals) <= _FEW_TERMS:
            tests = [(f"{name}__contains", text) for name in columns for text in intervals]
            rows = rows.filter(Q(*tests, _connector=Q.OR))
        found = rows.values_list("id", *columns)
        return [id_ for id_, *texts in found if intervals.intersection(" ".join(texts).split())]

    def where(self, chosen: Callable[[T], object]) -> list[int]:
        """The ids in use whose content passes the test."""
        return [id_ for id_ in self.live() if chosen(self[id_])]

    def groups(self, ids: Numbers) -> Groups[T]:
        """Things that point to these ids, as the engine holds them."""
        used = distinct(ids[ids != NO_PROFILE])
        values = self.get(used.tolist())
        index = np.where(ids == NO_PROFILE, NONE, np.searchsorted(used, ids)).astype(np.int32)
        return Groups([values[id_] for id_ in used.tolist()], index)

    def holding(self, pairs: Sequence[tuple[int, T]]) -> set[tuple[int, T]]:
        """Of these pairs of an id and a profile, those whose row holds exactly that profile.

        It compares the stored text. Decoding the row would skip any term that the data has lost,
        so two profiles could look equal now and differ once that term comes back.
        """
        ids = [*{id_ for id_, _ in pairs} - {NO_PROFILE}]
        stored = dict(zip(ids, self.written(ids), strict=True))
        return {pair for pair in pairs if stored.get(pair[0]) == self._codec.write(pair[1])[:-1]}

    def intern(self, values: Iterable[T]) -> dict[T, int]:
        """An id for each, adding with size 0 those that are not here yet."""
        wanted = dict.fromkeys(values)
        found = self._find(wanted)
        if len(found) < len(wanted):
            lock(Lock.NEW_PROFILES, self._kb.pk)
            found |= self._find([value for value in wanted if value not in found])
            new = dict(enumerate((v for v in wanted if v not in found), self.next_id()))
            self.put(new, {})
            found |= {value: id_ for id_, value in new.items()}
        return found

    def mapped(self, ids: Numbers, change: Callable[[T], T]) -> Numbers:
        """The ids after the change, which is computed once for each."""
        used, position = np.unique(ids, return_inverse=True)
        old = self.get(used.tolist())
        new = {id_: changed for id_, value in old.items() if (changed := change(value)) != value}
        interned = self.intern(new.values())
        after = [interned[new[id_]] if id_ in new else id_ for id_ in used.tolist()]
        result: Numbers = np.array(after, np.int64)[position]
        return result

    def _find(self, values: Iterable[T]) -> dict[T, int]:
        wanted = {self._codec.write(value)[:-1]: value for value in values}
        if not wanted:
            return {}
        rows = self._among("digest", {self._codec.digest(content) for content in wanted})
        largest_last = sorted(rows, key=lambda row: (row[1], -row[0]))
        found = {wanted[row[2:]]: row[0] for row in largest_last if row[2:] in wanted}
        self._values |= {id_: value for value, id_ in found.items()}
        return found

    def next_id(self) -> int:
        last: int | None = self.rows.aggregate(last=Max("id"))["last"]
        return (last or self._kb.base) + 1

    def put(self, values: Mapping[int, T], sizes: Mapping[int, int]) -> None:
        self._values |= values
        self.put_written(((id_, self._codec.write(value)) for id_, value in values.items()), sizes)

    def put_written(self, written: Iterable[tuple[int, Row]], sizes: Mapping[int, int]) -> None:
        """Store rows that have their content and then their refinements."""
        revision = self._compiled.revision_id
        bulk.insert_rows(
            self._codec.model,
            ("revision_id", "id", "size", "digest", *self._codec.columns, "refinements"),
            (
                (revision, id_, sizes.get(id_, 0), self._codec.digest(row[:-1]), *row)
                for id_, row in written
            ),
        )

    def resize(self, changes: Mapping[int, int]) -> None:
        ids, amounts = (np.array(list(part), np.int64) for part in (changes, changes.values()))
        keys: bulk.Columns = {"revision_id": self._compiled.revision_id, "id": ids}
        bulk.update(self._codec.model, keys, "size", amounts, add=True)


@cache
def _rows_by(model: _Model, column: str, content: tuple[str, ...]) -> Prepared:
    return Prepared(
        lambda revision, values: model.objects.filter(
            revision=revision, **{f"{column}__among": values}
        ).values_list("id", "size", *content)
    )


def profile_table(kb: KnowledgeBase, compiled: CompiledRevision) -> ProfileTable[Profile]:
    encoding = compiled.encoding
    codec = Codec(
        ProfileRow, Encoding.PROFILE_COLUMNS, encoding.read_profile, encoding.write_profile
    )
    return ProfileTable(kb, compiled, codec)


def link_profile_table(kb: KnowledgeBase, compiled: CompiledRevision) -> ProfileTable[LinkProfile]:
    encoding = compiled.encoding
    columns, digested = Encoding.LINK_COLUMNS, len(Encoding.DIGESTED_LINK_COLUMNS)
    codec = Codec(LinkProfileRow, columns, encoding.read_link, encoding.write_link, digested)
    return ProfileTable(kb, compiled, codec)


def content_digest(content: tuple[Any, ...]) -> int:
    return crc32("|".join(map(str, content)).encode())

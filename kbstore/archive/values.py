"""The kinds of value in an archive's tables, and how each is stored in the database.

Reading raises ValueError for what its kind does not allow. The large tables have no foreign keys,
so a number out of range would otherwise land in another knowledge base.
"""

from base64 import b64decode, b64encode
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from kbstore.db.packing import pack, pack_lines, unpack
from kbstore.models.history import NO_PROFILE
from kbstore.models.knowledge_bases import IDS_PER_KNOWLEDGE_BASE

Values = Sequence[Any]


@dataclass
class Numbering:
    """What relates the archive's numbers to one database's ids."""

    base: int
    sizes: dict[str, int] = field(default_factory=dict)
    """How many rows each table has, when restoring."""
    keys: dict[str, dict[Any, Any]] = field(default_factory=lambda: defaultdict(dict))
    """By table: from id to what the archive says when dumping, and back when restoring."""


class ColumnType:
    """How a column's values pass between the database and the archive, a block at a time.

    This base class is for any JSON value that is the same in both.
    """

    def write(self, values: Values, numbering: Numbering) -> Values:
        return values

    def read(self, values: Values, numbering: Numbering) -> Values:
        return values


@dataclass
class PlainColumn(ColumnType):
    only: type

    def read(self, values: Values, numbering: Numbering) -> Values:
        return _checked(values, self.only)


class Time(ColumnType):
    def write(self, values: Values, numbering: Numbering) -> Values:
        return [time.astimezone(UTC).isoformat() for time in values]

    def read(self, values: Values, numbering: Numbering) -> Values:
        return [datetime.fromisoformat(text).astimezone(UTC) for text in _checked(values, str)]


class Identity(ColumnType):
    """A UUID, or null."""

    def write(self, values: Values, numbering: Numbering) -> Values:
        return [value and str(value) for value in values]

    def read(self, values: Values, numbering: Numbering) -> Values:
        return [None if text is None else UUID(text) for text in values]


class Bytes(ColumnType):
    """A file's content, in Base64."""

    def write(self, values: Values, numbering: Numbering) -> Values:
        return [b64encode(content).decode() for content in values]

    def read(self, values: Values, numbering: Numbering) -> Values:
        return [b64decode(text, validate=True) for text in _checked(values, str)]


class Packed(ColumnType):
    """JSON that the database holds compressed."""

    def write(self, values: Values, numbering: Numbering) -> Values:
        return list(map(unpack, values))

    def read(self, values: Values, numbering: Numbering) -> Values:
        return list(map(pack, values))


class PackedGlossary(Packed):
    """A revision's labels and definitions, which the database holds one to a line."""

    def read(self, values: Values, numbering: Numbering) -> Values:
        return list(map(pack_lines, _checked(values, dict)))


@dataclass
class Numbered(ColumnType):
    """The number of a row of this table, whose id is the knowledge base's base plus that."""

    table: str
    first: int
    optional: bool = False

    def write(self, values: Values, numbering: Numbering) -> Values:
        base = numbering.base
        return [None if id_ is None else id_ - base for id_ in values]

    def read(self, values: Values, numbering: Numbering) -> Values:
        given = [number for number in values if number is not None] if self.optional else values
        _check_range(given, self.first, self.first + numbering.sizes[self.table])
        base = numbering.base
        return [None if number is None else number + base for number in values]


class ProfileNumber(ColumnType):
    """A profile's number, from 1. It is 0 where an instance or a link did not exist."""

    def write(self, values: Values, numbering: Numbering) -> Values:
        return [0 if id_ == NO_PROFILE else id_ - numbering.base for id_ in values]

    def read(self, values: Values, numbering: Numbering) -> Values:
        _check_range(values, 0, IDS_PER_KNOWLEDGE_BASE)
        return [number + numbering.base if number else NO_PROFILE for number in values]


@dataclass
class RowPosition(ColumnType):
    """A row of a table whose ids the database gives out, by its position there, from 1."""

    table: str

    def write(self, values: Values, numbering: Numbering) -> Values:
        return [None if key is None else numbering.keys[self.table][key] for key in values]

    def read(self, values: Values, numbering: Numbering) -> Values:
        if unknown := set(values) - {None} - numbering.keys[self.table].keys():
            raise ValueError(f"{self.table} has no row {unknown.pop()!r} yet")
        return self.write(values, numbering)


class Account(ColumnType):
    """A username. It stands for nobody unless the members are restored too."""

    def write(self, values: Values, numbering: Numbering) -> Values:
        return list(map(numbering.keys["accounts"].get, values))

    read = write


def _checked(values: Values, only: type) -> Values:
    if set(map(type, values)) - {only}:
        raise ValueError(f"a value is no {only.__name__}")
    return values


def _check_range(numbers: Values, first: int, end: int) -> None:
    if numbers and not first <= min(_checked(numbers, int)) <= max(numbers) < end:
        raise ValueError(f"a number is not between {first} and {end - 1}")

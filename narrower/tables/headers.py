"""Finding the row that names the columns, below whatever title and notes stand above it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

_ROWS_SEARCHED = 100
_AROUND_A_NAME = ' "?#:*\ufeff\u200b'


@dataclass(frozen=True)
class Header:
    number: int
    names: list[str]
    missing: list[str]
    """The required columns that it lacks."""


def column_name(cell: str) -> str:
    """A header cell in its plain form: `Subject`, ` SUBJECT: ` and `?subject` are one column."""
    return re.sub(r"[\s_-]+", " ", cell).strip(_AROUND_A_NAME).casefold()


def best_header(rows: Iterable[Sequence[str]], required: Sequence[str]) -> Header:
    """The first row with the most of the required columns."""
    best = Header(0, [], list(required))
    for number, row in enumerate(islice(rows, _ROWS_SEARCHED), start=1):
        names = list(map(column_name, row))
        missing = [column for column in required if column_name(column) not in names]
        if len(missing) < len(best.missing):
            best = Header(number, names, missing)
        if not missing:
            break
    return best

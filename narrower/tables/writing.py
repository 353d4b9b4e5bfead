"""Worksheets for a spreadsheet. No cell becomes a formula, and `read_table` gives each one back."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from narrower.errors import BadInput
from narrower.rdf.writing.chunks import in_chunks
from narrower.tables.formulas import guarded

MEDIA_TYPES: Mapping[str, str] = {
    "tsv": "text/tab-separated-values",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

# A term has these escaped already. In a label, they would make the file look binary.
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


def check_length(rows: int, format: str) -> None:
    """Refuse a table that is too long for its format, before the work of making it."""
    if format == "xlsx":
        from narrower.tables.workbooks import check_rows

        check_rows(rows + 1)


def write_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], format: str
) -> Iterator[bytes]:
    if format == "xlsx":
        from narrower.tables.workbooks import write_workbook

        return write_workbook(header, rows)
    if format == "tsv":
        return in_chunks(map(_tsv_line, chain([header], rows)))
    if format == "csv":
        # Without the byte order mark, Excel takes the file for Windows-1252.
        return in_chunks(chain(["\ufeff"], map(_csv_line, chain([header], rows))))
    raise BadInput(f"There is no format {format!r}. Choose one of {', '.join(MEDIA_TYPES)}.")


def _tsv_line(row: Sequence[str]) -> str:
    """A row as one line of TSV, so that cut and awk can be used on it."""
    one_line = (cell.translate({ord(char): " " for char in "\t\r\n"}) for cell in row)
    return "\t".join(_cell(cell, quote_for='"') for cell in one_line) + "\n"


def _csv_line(row: Sequence[str]) -> str:
    # Where the list separator is a semicolon, Excel would begin a new cell at a bare one.
    return ",".join(_cell(cell, quote_for='",;\t\r\n') for cell in row) + "\r\n"


def _cell(text: str, quote_for: str) -> str:
    text = guarded(_CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04X}", text))
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in quote_for) else text

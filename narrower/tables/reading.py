"""Reading a table by the names of its columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from narrower.errors import BadInput
from narrower.rdf.reading.decoding import decoded
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.sources import File, opened
from narrower.rdf.reading.unpacking import ZIP_SIGNATURES, Unpacker
from narrower.tables.delimited import DELIMITERS, has_spreadsheet_quoting, split_rows
from narrower.tables.formulas import unguarded
from narrower.tables.headers import Header, best_header, column_name

_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"
_INVISIBLE = "\ufeff\u200b\x1a"


@dataclass(frozen=True, slots=True)
class Row:
    table: str
    number: int
    """As a spreadsheet shows it."""
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    @property
    def place(self) -> str:
        return f"{self.table}, row {self.number}"

    @contextmanager
    def blamed(self, column: str) -> Iterator[None]:
        """Put the cell's place in front of any BadInput."""
        try:
            yield
        except BadInput as error:
            raise BadInput(f"{self.place}, column {column}: {error}") from error


@dataclass(frozen=True)
class Table:
    name: str
    rows: list[Row]


def read_table(source: File, *, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """The rows below the header that have something in these columns. Others are ignored."""
    limits = Limits.from_environment()
    with opened(source) as document:
        split = _split_workbook if _is_workbook(document) else _split_text
        header, cells = split(document, required, limits)
    if header.missing:
        raise _no_header(document, header, required)
    return Table(document.name, list(_rows(document.name, header, cells, [*required, *optional])))


def read_text(source: File) -> str | None:
    """The file's text, or None if it is a workbook."""
    with opened(source) as document:
        return None if _is_workbook(document) else _text(document, Limits.from_environment())


def read_cells(source: File) -> list[list[str]]:
    """All rows of a table whose columns are not known. Of a workbook, its fullest sheet."""
    if (text := read_text(source)) is not None:
        splits = (list(split_rows(text, delimiter, quoted=True)) for delimiter in DELIMITERS)
        rows = max(splits, key=lambda split: sum(len(row) > 1 for row in split))
        return [[_tidy(unguarded(cell)) for cell in row] for row in rows]
    from narrower.tables.workbooks import read_sheets

    with opened(source) as document:
        sheets = read_sheets(document, Limits.from_environment()).values()
    rows = max(sheets, key=lambda sheet: sum(sum(map(bool, row)) > 1 for row in sheet), default=[])
    return [list(map(_tidy, row)) for row in rows]


def _is_workbook(document: OpenedFile) -> bool:
    if document.head(4) == _OLD_OR_LOCKED_WORKBOOK:
        raise document.fault("this is an old XLS workbook, or has a password. Save it as XLSX")
    return document.head(4) in ZIP_SIGNATURES


def _text(document: OpenedFile, limits: Limits) -> str:
    text = ""
    for unpacked in Unpacker(document, limits).documents():
        with decoded(unpacked) as plain:
            text += plain.text()
    return text


def _split_workbook(
    document: OpenedFile, required: Sequence[str], limits: Limits
) -> tuple[Header, Iterable[list[str]]]:
    from narrower.tables.workbooks import read_sheets

    sheets = read_sheets(document, limits) or {"": []}
    headers = {title: best_header(rows, required) for title, rows in sheets.items()}
    fitting = [repr(title) for title, header in headers.items() if not header.missing]
    if len(fitting) > 1:
        raise document.fault(f"the sheets {_listed(fitting)} each hold such a table. Keep just one")
    title = min(headers, key=lambda title: len(headers[title].missing))
    header = headers[title]
    # A note beside the table is harmless here, where it cannot be the sign of a shifted row.
    return header, (row[: len(header.names)] for row in sheets[title])


def _split_text(
    document: OpenedFile, required: Sequence[str], limits: Limits
) -> tuple[Header, Iterable[list[str]]]:
    text = _text(document, limits)
    headers = {d: best_header(split_rows(text, d, quoted=True), required) for d in DELIMITERS}
    delimiter = min(headers, key=lambda d: (len(headers[d].missing), -len(headers[d].names)))
    quoted = True
    if delimiter == "\t" and not has_spreadsheet_quoting(text):
        bare_rows = split_rows(text, delimiter, quoted=False)
        header_cells = next(islice(bare_rows, max(headers[delimiter].number - 1, 0), None))
        quoted = any(cell.strip().startswith('"') for cell in header_cells)
    rows = split_rows(text, delimiter, quoted=quoted)
    return headers[delimiter], (list(map(unguarded, row)) for row in rows)


def _rows(
    table: str, header: Header, cells: Iterable[list[str]], columns: Sequence[str]
) -> Iterator[Row]:
    positions = _positions(table, header, columns)
    width = len(header.names)
    for number, texts in islice(enumerate(cells, start=1), header.number, None):
        values = {column: _tidy(texts[at]) for column, at in positions.items() if at < len(texts)}
        if not any(values.values()) or _is_comment_or_header(texts, header):
            continue
        row = Row(table, number, values)
        if any(map(_tidy, texts[width:])):
            raise BadInput(
                f"{row.place}: there are {len(texts)} cells under a header of {width}. "
                'If a value holds the separator, put it in "quotes".'
            )
        yield row


def _positions(table: str, header: Header, columns: Sequence[str]) -> dict[str, int]:
    positions = {}
    for column in columns:
        name = column_name(column)
        if header.names.count(name) > 1:
            raise BadInput(f"{table}, row {header.number}: two columns are named {column}.")
        if name in header.names:
            positions[column] = header.names.index(name)
    return positions


def _is_comment_or_header(texts: Sequence[str], header: Header) -> bool:
    """Whether a row is a comment, or the header again, as where two listings were joined."""
    if texts[0].startswith("#") and not any(texts[1:]):
        return True
    return all(column_name(text) == name for text, name in zip(texts, header.names, strict=False))


def _tidy(cell: str) -> str:
    return cell.strip().strip(_INVISIBLE).strip()


def _no_header(document: OpenedFile, best: Header, required: Sequence[str]) -> BadInput:
    if not best.number:
        return document.fault(f"no row names the columns {_listed(required)}")
    return BadInput(
        f"{document.name}, row {best.number}: the header has no column {_listed(best.missing)}. "
        f"It needs {_listed(required)}."
    )


def _listed(names: Sequence[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last

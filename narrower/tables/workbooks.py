"""XLSX, through openpyxl. It is slow to import, so this module is imported only when needed."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import islice
from tempfile import TemporaryFile

import openpyxl
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from narrower.errors import BadInput, Refusal
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.limits import Limits
from narrower.tables.cell_escapes import escaped, unescaped

_MOST_ROWS = 1_048_576
_LONGEST_CELL = 32_767
_COLUMN_WIDTH = 32


def read_sheets(document: OpenedFile, limits: Limits) -> dict[str, list[list[str]]]:
    """The text of each visible sheet's cells. A formula counts as the value it last showed."""
    try:
        _check_archive(document, limits)
        with warnings.catch_warnings(action="ignore"):  # About styles that openpyxl would not save.
            return _sheets(document)
    except BadInput:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML layers raise.
        raise document.fault("this workbook is damaged or cut short. Save it again") from error


def check_rows(rows: int) -> None:
    if rows > _MOST_ROWS:
        raise Refusal(
            f"A workbook holds at most {_MOST_ROWS:,} rows. Choose TSV or CSV, or fewer rows."
        )


def write_workbook(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[bytes]:
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet("Worksheet")
    sheet.freeze_panes = "A2"
    for number in range(1, len(header) + 1):
        sheet.column_dimensions[get_column_letter(number)].width = _COLUMN_WIDTH

    def cell(text: str, font: Font | None = None) -> Cell:
        if len(stored := escaped(text)) > _LONGEST_CELL:
            raise Refusal(f"{text[:40]}… is too long for a cell of a workbook. Choose TSV or CSV.")
        made = WriteOnlyCell(sheet, stored)
        made.data_type = "s"  # openpyxl takes text that begins with = for a formula.
        if font:
            made.font = font
        return made

    with closing(sheet):
        sheet.append([cell(text, Font(bold=True)) for text in header])
        for number, row in enumerate(rows, start=2):
            check_rows(number)
            sheet.append([cell(text) if text else None for text in row])
    with TemporaryFile() as file:
        workbook.save(file)
        yield from OpenedFile("worksheet", file).chunks()


def _check_archive(document: OpenedFile, limits: Limits) -> None:
    members = zipfile.ZipFile(document.rewound()).infolist()
    limits.check_size(document.name, sum(member.file_size for member in members), document.size())
    if not any(member.filename.startswith("xl/") for member in members):
        raise document.fault("this is not an XLSX workbook. Save the table as XLSX, CSV or TSV")


class _Reader(ExcelReader):
    """A workbook reader that leaves shared strings as they are stored.

    openpyxl's own would undo half of their escaping.
    """

    def read_strings(self) -> None:
        if part := self.package.find(SHARED_STRINGS):  # type: ignore[no-untyped-call]
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        text = Text.from_tree(node)
                        self.shared_strings.append(text.content if text else "")
                        node.clear()


def _sheets(document: OpenedFile) -> dict[str, list[list[str]]]:
    sheets = {}
    reader = _Reader(document.rewound(), read_only=True, data_only=True)
    reader.read()
    with closing(reader.wb) as workbook:
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # Some writers state a size that cuts rows off.
                rows = islice(sheet.iter_rows(values_only=True), _MOST_ROWS)
                sheets[sheet.title] = [list(map(_text, row)) for row in rows]
    return sheets


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else unescaped(str(value))

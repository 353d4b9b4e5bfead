"""Telling which kind of mapping table a file holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from narrower.changes.mappings import sssom
from narrower.changes.mappings.table import MappingTable
from narrower.changes.mappings.two_columns import read_two_columns
from narrower.errors import BadInput
from narrower.rdf.reading import File, NamedFile
from narrower.rdf.reading.decoding import decoded
from narrower.rdf.reading.sources import opened
from narrower.tables import read_table
from narrower.tables.headers import column_name
from narrower.tables.reading import read_cells, read_text

_SSSOM_NAMES = [column_name(column) for column in sssom.COLUMNS]
_COMMENT = re.compile(r'"?#(.*?)"?[\t,;]*')


@dataclass(frozen=True)
class TableFile:
    copy: NamedFile
    """It can be read again, which standard input cannot."""
    cells: Sequence[Sequence[str]]
    beside: Sequence[Path]
    """Where its metadata may be, if that has a file of its own."""

    def has_columns(self, *names: str) -> bool:
        return any({*map(column_name, row)}.issuperset(names) for row in self.cells)

    @property
    def is_sssom(self) -> bool:
        """Whether it has SSSOM's columns.

        Two of three are enough, so a refusal can name the third.
        """
        rows = (row for row in self.cells if row and not row[0].startswith("# "))
        return any(len({*map(column_name, row)} & {*_SSSOM_NAMES}) > 1 for row in rows)

    def mappings(self, prefixes: Mapping[str, str]) -> MappingTable | None:
        if self.is_sssom:
            return self._sssom(prefixes)
        filled = {n for row in self.cells for n, cell in enumerate(row) if cell}
        if len(filled) == 1:
            raise BadInput(
                f"{self.copy.name}: the table has only one column. Put the old terms in one column "
                "and the new ones in a second, with a tab or a comma between them."
            )
        return read_two_columns(self.copy.name, self.cells, prefixes)

    def _sssom(self, prefixes: Mapping[str, str]) -> MappingTable:
        table, text, above = self.copy, read_text(self.copy), 0
        lines = ["\t".join(row) for row in self.cells] if text is None else _lines(text)
        start = next(n for n, line in enumerate([*lines, "object id"]) if _is_header(line))
        metadata = [found[1] for line in lines[:start] if (found := _COMMENT.fullmatch(line))]
        if text is not None and start < len(lines):
            # The metadata can be longer than any title that a table may have.
            table, above = replace(table, path=table.path.with_suffix(".body")), start
            table.path.write_text("\n".join(lines[start:]), encoding="utf-8")
        rows = read_table(table, required=sssom.COLUMNS, optional=sssom.OTHER_COLUMNS).rows
        for path in [path for path in self.beside if path.is_file()][:1]:
            with opened(path) as document, decoded(document) as plain:
                metadata = [*metadata, *_lines(plain.text())]
        renumbered = [replace(row, number=row.number + above) for row in rows]
        return sssom.read_sssom(table.name, renumbered, metadata, prefixes)


@contextmanager
def table_file(source: File) -> Iterator[TableFile]:
    beside = []
    if isinstance(source, str | PathLike) and (path := Path(source)).suffix:
        beside = [path.with_suffix(suffix) for suffix in (".yml", ".yaml")]
    with opened(source) as document, TemporaryDirectory() as folder:
        copy = NamedFile(document.name, Path(folder, "table"))
        with copy.path.open("wb") as stream:
            stream.writelines(document.chunks())
        yield TableFile(copy, read_cells(copy), beside)


def read_mappings(source: File, prefixes: Mapping[str, str]) -> MappingTable:
    with table_file(source) as file:
        if table := file.mappings(prefixes):
            return table
        raise BadInput(
            f"{file.copy.name}: this is no mapping table. Give SSSOM, or a table with one column "
            "of old terms and one of new ones."
        )


def _lines(text: str) -> list[str]:
    return re.split(r"\r\n?|\n", text)


def _is_header(line: str) -> bool:
    names = column_name(line)
    return not line.startswith("# ") and any(name in names for name in _SSSOM_NAMES[::2])

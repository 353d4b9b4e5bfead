"""Cutting text into rows and cells.

The csv module cannot be used: it takes the quotes off an N-Triples literal, and lets one stray
quote swallow the rows below it.
"""

import re
from collections.abc import Iterator

from narrower.rdf.grammar import LANGUAGE, QUOTED, SCHEME

DELIMITERS = "\t;,|"

_CSV_CELL = re.compile(r'"(?:[^"]++|"")*+"')
_LITERAL = re.compile(rf"{QUOTED}(?:@{LANGUAGE}|\^\^.+)?")
_QUOTED_FOR_ITS_COMMA = re.compile(rf'"<{SCHEME}[^<>]*[,;][^<>]*>"')
_CELL_WITH_QUOTE = re.compile(r'(?<![^\t\r\n]) *+("[^\t\r\n]*)')
_CELL_OF_SEVERAL_LINES = re.compile(r'(?<![^\t\r\n])"[^"\t\r\n]*+[\r\n](?:[^"\t]++|"")*+"')


def split_rows(text: str, delimiter: str, *, quoted: bool) -> Iterator[list[str]]:
    """Each row's cells, empty rows too. A cell that is not properly quoted is taken as it is."""
    end = rf"[{delimiter}]|\r\n?|\n|\Z"
    in_quotes = r' *+"(?P<quoted>(?:[^"]++|"")*+)" *+' if quoted else "(?P<quoted>(?!))"
    cell = re.compile(rf"(?:{in_quotes}|(?P<bare>[^{delimiter}\r\n]*+))(?P<end>{end})")
    row = []
    for match in cell.finditer(text):
        bare = match["bare"]
        row.append(match["quoted"].replace('""', '"') if bare is None else bare)
        if match["end"] != delimiter:
            yield row
            row = []


def has_spreadsheet_quoting(tab_separated: str) -> bool:
    """Whether `"x"` means x, as spreadsheets save it, or the literal, as listings print it.

    One such cell cannot say. A spreadsheet gives itself away by a quoted cell that is no literal,
    and a listing by a literal that is no quoted cell.
    """
    cells = [match[1].rstrip() for match in _CELL_WITH_QUOTE.finditer(tab_separated)]
    if any(_LITERAL.fullmatch(cell) and not _CSV_CELL.fullmatch(cell) for cell in cells):
        return False
    return _CELL_OF_SEVERAL_LINES.search(tab_separated) is not None or any(
        _CSV_CELL.fullmatch(cell)
        and (not _LITERAL.fullmatch(cell) or _QUOTED_FOR_ITS_COMMA.fullmatch(cell))
        for cell in cells
    )

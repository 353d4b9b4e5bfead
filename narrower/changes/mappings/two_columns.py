"""Reading a plain table of old and new terms, such as ROBOT's `rename` takes."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from narrower.changes.mappings.table import MappingTable, Relation, TermPair
from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.terms import Term, is_iri
from narrower.tables import Row

_OLD = re.compile(r"\b(old|from|source|former|previous|before|deprecated|obsolete)\b")
_NEW = re.compile(r"\b(new|to|target|after|replacement|replaced by|successor)\b")
_OTHER = re.compile(r"\b(label|name|comment|note|version|date)s?\b")
_LOOKS_LIKE_A_TERM = re.compile(r"<?[\w.+-]*:\S+")


def read_two_columns(
    name: str, cells: Sequence[Sequence[str]], prefixes: Mapping[str, str]
) -> MappingTable | None:
    """Read a table of old and new terms, or give None if it is no such table.

    Without a header, the old terms are in the first column.
    """
    start = next((n for n, row in enumerate(cells) if _terms_in(row, prefixes)), len(cells))
    headers = [(n, found) for n, row in enumerate(cells[:start]) if (found := _columns(row))]
    if headers:
        header_row, columns = headers[-1]
        start = header_row + 1
    else:
        used = sorted({n for row in cells[start:] for n, cell in enumerate(row) if cell})
        if len(used) != 2:
            return None
        columns = used[0], used[1]

    table = MappingTable(name)
    for number, texts in enumerate(cells[start:], start + 1):
        named = {
            c: texts[n] for c, n in zip(("old", "new"), columns, strict=True) if n < len(texts)
        }
        row = Row(name, number, named)
        is_comment = texts and texts[0].startswith("#")
        if is_comment or not (row["old"] or row["new"]) or _columns(texts):
            continue
        old, new = (_term(row, column, prefixes) for column in ("old", "new"))
        if old in ("", new):
            table.skip(row.place, "about a term that is new or stays as it is")
        else:
            relation = Relation.FOLLOWED if new else Relation.NO_SUCCESSOR
            table.pairs.append(TermPair(old, new, relation, row.place))
    return table


def _term(row: Row, column: str, prefixes: Mapping[str, str]) -> Term:
    with row.blamed(column):
        term = row[column] and parse_term(row[column], prefixes)
        if term and not is_iri(term):
            raise BadInput(f"{row[column][:100]} is no IRI.")
        return term


def _terms_in(row: Sequence[str], prefixes: Mapping[str, str]) -> bool:
    """Whether it is a row of the table. A title may hold one address, but hardly two."""
    filled = [cell for cell in row if cell]
    if sum(bool(_LOOKS_LIKE_A_TERM.fullmatch(cell)) for cell in filled) > 1:
        return True
    with suppress(BadInput):
        return len(row) > 1 and len(filled) == 1 and is_iri(parse_term(row[0], prefixes))
    return False


def _columns(row: Sequence[str]) -> tuple[int, int] | None:
    """The positions of the old and the new terms, if this row names them."""
    if any(_LOOKS_LIKE_A_TERM.fullmatch(cell) for cell in row):
        return None
    words = [re.sub(r"[_-]|(?<=[a-z])(?=[A-Z])", " ", cell).casefold() for cell in row]
    found = []
    for pattern in (_OLD, _NEW):
        fitting = [n for n, text in enumerate(words) if pattern.search(text)]
        fitting = [n for n in fitting if not _OTHER.search(words[n])] or fitting
        found += fitting if len(fitting) == 1 else []
    return (found[0], found[1]) if len(set(found)) == 2 else None

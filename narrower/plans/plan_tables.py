"""Reading a plan from a table, whether it is in Narrower's own columns or SSSOM's."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from narrower.plans import sssom
from narrower.plans.actions import ARGUMENT_COLUMNS, Takes
from narrower.plans.checking import action_of
from narrower.plans.plan import Plan
from narrower.plans.steps import Step
from narrower.rdf.names import parse_term
from narrower.rdf.reading import File, Limits, NamedFile
from narrower.rdf.reading.decoding import decoded
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.sources import opened
from narrower.rdf.reading.unpacking import ZIP_SIGNATURES, Unpacker
from narrower.tables import Row, read_table

_SPELLINGS = {"generalise": "generalize"}
_WORKBOOK_SIGNATURES = (*ZIP_SIGNATURES, b"\xd0\xcf\x11\xe0")


def read_plan(source: File, prefixes: Mapping[str, str]) -> Plan:
    """Raises BadInput with the row. Whether the terms exist is for `Plan.check` to say."""
    # Standard input can be read only once, and telling the format takes a look of its own.
    with opened(source) as document, TemporaryDirectory() as folder:
        copy = NamedFile(document.name, Path(folder, "plan"))
        if mappings := sssom.recognised(_text_of(document)):
            copy.path.write_text(mappings.table, encoding="utf-8")
            return sssom.read_sssom(copy, mappings, prefixes)
        with copy.path.open("wb") as stream:
            stream.writelines(document.chunks())
        optional = ("new", *ARGUMENT_COLUMNS, "evidence")
        table = read_table(copy, required=("action", "old"), optional=optional)
    return Plan(tuple(_step(row, prefixes) for row in table.rows))


def _text_of(document: OpenedFile) -> str:
    if document.head(4) in _WORKBOOK_SIGNATURES:
        return ""
    text = ""
    for unpacked in Unpacker(document, Limits.from_environment()).documents():
        with decoded(unpacked) as plain:
            text += plain.text()
    return text


def _step(row: Row, prefixes: Mapping[str, str]) -> Step:
    def term(column: str) -> str:
        with row.blamed(column):
            return row[column] and parse_term(row[column], prefixes)

    name = re.sub(r"[\s-]+", "_", row["action"].casefold())
    step = Step(_SPELLINGS.get(name, name), term("old"), evidence=row["evidence"], place=row.place)
    # Whoever changes a row's action tends to leave the other cells, so unused ones are ignored.
    cells = {
        argument.column: row[column] if argument.takes is Takes.NUMBER else term(column)
        for argument in action_of(step).arguments
        if row[column := argument.column]
    }
    return replace(step, new=cells.pop("new", ""), arguments=cells)

"""Tables as people save them, in TSV, CSV and XLSX, and worksheets for them to fill in."""

from narrower.tables.reading import Row, Table, read_table
from narrower.tables.triples import DecisionRow, TripleRow, read_decisions, read_triples
from narrower.tables.writing import MEDIA_TYPES, check_length, write_table

__all__ = [
    "MEDIA_TYPES",
    "DecisionRow",
    "Row",
    "Table",
    "TripleRow",
    "check_length",
    "read_decisions",
    "read_table",
    "read_triples",
    "write_table",
]

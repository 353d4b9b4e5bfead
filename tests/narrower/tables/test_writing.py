import csv
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from narrower.errors import Refusal
from narrower.tables import MEDIA_TYPES, read_table, write_table
from tests.narrower.rdf.files import upload
from tests.narrower.rdf.strategies import seeded, terms

HEADER = ["term", "label"]
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "'=1"]
labels = st.sampled_from(FORMULAS) | st.text("a\"',;=é ", max_size=5).map(str.strip)


def written(rows, format):
    return b"".join(write_table(HEADER, rows, format))


@pytest.mark.parametrize("format", MEDIA_TYPES)
@seeded(40)
@given(rows=st.lists(st.tuples(terms, labels), max_size=4))
def test_a_worksheet_reads_back_the_same(format, rows):
    with upload(written(rows, format)) as file:
        assert [(r["term"], r["label"]) for r in read_table(file, required=HEADER).rows] == rows


@pytest.mark.parametrize(("format", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_no_cell_of_a_text_file_is_a_formula(format, delimiter):
    text = written([["x", formula] for formula in FORMULAS], format).decode()
    _, *rows = csv.reader(io.StringIO(text), delimiter=delimiter)
    assert [label for _, label in rows] == [f"'{formula}" for formula in FORMULAS]


def test_no_cell_of_a_workbook_is_a_formula():
    sheet = openpyxl.load_workbook(io.BytesIO(written([FORMULAS], "xlsx"))).active
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [(f, "s") for f in FORMULAS]


def test_a_value_that_a_workbook_would_cut_is_refused():
    with pytest.raises(Refusal, match="too long"):
        written([["x" * 40_000]], "xlsx")

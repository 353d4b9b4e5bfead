import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS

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


AWKWARD = [
    "a\0b",
    "a\x1bb",
    "a\rb",
    "a\ufffeb\uffff",
    "a_x0020_b",
    "_x005F_",
    "_x0041\x01b",
    "x005F_",
]


def read_back(content):
    with upload(content) as file:
        return [row["label"] for row in read_table(file, required=HEADER).rows]


def test_a_workbook_gives_back_characters_that_xml_cannot_hold():
    assert read_back(written([["t", label] for label in AWKWARD], "xlsx")) == AWKWARD


def test_a_spreadsheet_takes_no_part_of_a_term_for_an_escape():
    content = written([["<urn:First_x0020_Name>", "bell\x07"]], "xlsx")
    cells = [cell.value for cell in openpyxl.load_workbook(io.BytesIO(content)).active[2]]
    assert list(map(unescape, cells)) == ["<urn:First_x0020_Name>", "bell\x07"]


def saved_with_shared_strings(stored):
    """A workbook as Excel saves it, with one label that is stored as given."""
    namespace = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    strings = "".join(f"<si><t>{text}</t></si>" for text in (*HEADER, "t", stored))
    cells = [f'<c t="s"><v>{number}</v></c>' for number in range(4)]
    rows = f"<row>{cells[0]}{cells[1]}</row><row>{cells[2]}{cells[3]}</row>"
    original, result = zipfile.ZipFile(io.BytesIO(written([], "xlsx"))), io.BytesIO()
    parts = {name: original.read(name).decode() for name in original.namelist()}
    parts["xl/sharedStrings.xml"] = f"<sst {namespace}>{strings}</sst>"
    parts["xl/worksheets/sheet1.xml"] = (
        f"<worksheet {namespace}><sheetData>{rows}</sheetData></worksheet>"
    )
    if "sharedStrings" not in parts["[Content_Types].xml"]:
        entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{SHARED_STRINGS}"/>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</T", f"{entry}</T")
    with zipfile.ZipFile(result, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return result.getvalue()


@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ("First_x005F_x0020_Name", "First_x0020_Name"),
        ("a_x005F_x0001_b", "a_x0001_b"),
        ("two_x000D_\nlines", "two\r\nlines"),
        ("box005F_1", "box005F_1"),
        ("First_x0020_Name", "First_x0020_Name"),
    ],
)
def test_a_workbook_that_was_saved_again_is_unescaped_once(stored, meant):
    assert read_back(saved_with_shared_strings(stored)) == [meant]


@pytest.mark.parametrize("format", ["csv", "tsv"])
def test_control_characters_do_not_make_a_text_file_binary(format):
    assert read_back(written([["t", "\0\0\0\x1b"]], format)) == [r"\u0000\u0000\u0000\u001B"]

import csv
import gzip
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from narrower.errors import BadInput
from narrower.rdf.vocabulary import RDF
from narrower.tables import read_decisions, read_table, read_triples
from tests.narrower.rdf.files import upload, zipped
from tests.narrower.rdf.strategies import damaged, seeded

HEADER = ["subject", "predicate", "object", "label", "decision"]
ROWS = [
    ["<http://e.org/a,b>", "a", "e:Café", "Café; small", "accept"],
    ["e:b", "e:p", r'"a \"b\""@en', '"Sunset" at sea', "reject"],
    ["e:c", "e:p", '"plain"', '"Untitled', "Yes."],
    ["e:d", "e:p", "e:o", '12"', ""],
]
DECISIONS = [
    (("<http://e.org/a,b>", RDF.type, "<http://e.org/Café>"), True),
    (("<http://e.org/b>", "<http://e.org/p>", r'"a \"b\""@en'), False),
    (("<http://e.org/c>", "<http://e.org/p>", '"plain"'), True),
]
PREFIXES = {"e": "http://e.org/"}


def listing(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def decisions_in(content):
    with upload(content, "d.csv") as file:
        return read_decisions(file, PREFIXES)


SAVED_AS = {
    "listing": listing,
    "gzipped listing": lambda rows: gzip.compress(listing(rows).encode(), mtime=0),
    "spreadsheet's TSV": lambda rows: saved(rows, delimiter="\t").encode("utf-16"),
    "TSV all quoted": lambda rows: saved(rows, delimiter="\t", quoting=csv.QUOTE_ALL),
    "commas": lambda rows: saved(rows).encode("utf-8-sig"),
    "semicolons": lambda rows: saved(rows, delimiter=";").encode("cp1252"),
    "old Mac": lambda rows: saved(rows, lineterminator="\r"),
    "XLSX": lambda rows: workbook([["Notes"]], rows),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_however_it_is_saved_and_arranged(way):
    untidy = [
        ["Decisions, March"],
        [],
        ["", *(f" {name.upper()} " for name in reversed(HEADER))],
        ["", "", ""],
        *(["", *(f"{cell}\xa0" for cell in reversed(row))] for row in ROWS),
        [],
    ]
    for rows, first in ([HEADER, *ROWS], 2), (untidy, 5):
        decisions = decisions_in(SAVED_AS[way](rows))
        assert [decision[1:] for decision in decisions] == DECISIONS
        assert decisions[0].place == f"d.csv, row {first}"


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize(
    "row",
    [["e:s", "e:p", '"plain"'], ["e:s", "e:p", '""'], ["<http://e.org/s>", "e:p", "<http://a,b>"]],
)
def test_quotes_are_understood_with_little_to_go_by(way, row):
    with upload(SAVED_AS[way]([HEADER[:3], row])) as file:
        [(_, triple)] = read_triples(file, PREFIXES)
    assert triple == ("<http://e.org/s>", "<http://e.org/p>", row[2])


@pytest.mark.parametrize("delimiter", ",\t")
def test_a_note_of_two_lines_is_one_row(delimiter):
    rows = [HEADER, ["e:a", "a", "e:C", "two\nlines", ""], ["e:b", "a", "e:C", "", "no"]]
    assert [row.place for row in decisions_in(saved(rows, delimiter=delimiter))] == ["d.csv, row 3"]


def test_joined_listings_and_comments():
    assert len(decisions_in(listing([HEADER, ROWS[0], ["# Monday"], HEADER, ROWS[1]]))) == 2


def test_a_workbook_may_hold_truth_values_and_numbers():
    rows = [HEADER, *(["e:a", "a", "e:C", 7, value] for value in (True, False, 1.0, 0))]
    assert [row.accept for row in decisions_in(workbook(rows))] == [True, False, True, False]


def test_an_optional_column_may_be_absent():
    with upload("Old Term;New_Term\nx;y\n") as file:
        [row] = read_table(file, required=["old_term"], optional=["new term", "note"]).rows
    assert (row.number, row["old_term"], row["new term"], row["note"]) == (2, "x", "y", "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "d.csv: no row names the columns subject, predicate, object and decision"),
        ("Title\nsubject,predicate,object\n", "row 2: the header has no column decision"),
        (listing([[*HEADER, "Decision"]]), "row 1: two columns are named decision"),
        (listing([HEADER, ["e:a", "a", "e:C", "", "x"]]), "row 2: 'x' is not a decision"),
        (listing([HEADER, ["e:a", "a", "no:C", "", "y"]]), "row 2, column object: The prefix no:"),
        (listing([HEADER, ["", "a", "e:C", "", "y"]]), "row 2: the subject is empty"),
        (listing([HEADER, ['"a"', "a", "e:C", "", "y"]]), "row 2: the subject, .* a literal"),
        (listing([HEADER, ["e:a", "_:p", "e:C", "", "y"]]), "row 2: the predicate"),
        (saved([HEADER]) + "e:a,a,e:C,Jo,,yes", "row 2: there are 6 cells under a header of 5"),
        (workbook([HEADER], [HEADER]), "the sheets 'Sheet1' and 'Sheet2' each hold"),
        (workbook([HEADER])[:-40], "damaged or cut short"),
        (zipped({"content.xml": ""}), "not an XLSX workbook"),
        (b"\xd0\xcf\x11\xe0", "old XLS"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_refusal_names_the_row_and_the_cause(content, message):
    with pytest.raises(BadInput, match=message):
        decisions_in(content)


GOOD_TABLES = [save([HEADER, *ROWS]) for save in SAVED_AS.values()]


@seeded(200)
@given(
    st.sampled_from([t.encode() if isinstance(t, str) else t for t in GOOD_TABLES]).flatmap(damaged)
)
def test_a_damaged_table_gives_decisions_or_a_refusal_that_names_it(content):
    try:
        places = [decision.place for decision in decisions_in(content)]
    except BadInput as refusal:
        places = [str(refusal)]
    assert all(place.startswith("d.csv") for place in places)

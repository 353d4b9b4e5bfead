"""Complex changes through the commands and the library."""

import json

import pytest

import narrower
from curation.demo import CURRENT_VERSION, NEXT_VERSION
from narrower.changes.complex import READY_DEFINITIONS
from tests.stores import museum

RETIRED = """CREATE COMPLEX CHANGE Left_to_us(term, Choices) {
  CHANGE LIST Deprecate_Term(term), Add_Alternative(term, choice) + ;
  BINDING LIST union(choice) as Choices ;
}
"""
DIFF = ("diff", CURRENT_VERSION, NEXT_VERSION, "--definitions")


@pytest.fixture
def file(tmp_path):
    (tmp_path / "ours.changes").write_text(RETIRED, encoding="utf-8-sig")
    return tmp_path / "ours.changes"


def test_diff_gives_complex_changes_first_in_each_format(cli, file):
    first = json.loads(cli(*DIFF, file, "--format", "json").stdout)[0]
    assert first["arguments"] == [museum("Model"), [museum("DesignModel"), museum("Replica")]]
    assert (first["change"], len(first["contains"]), "added" in first) == ("Left_to_us", 3, False)
    for format in ("text", "markdown"):
        report = cli(*DIFF, file, "--format", format).stdout
        assert report.index("Left to us (1)") < report.index("Renamed (1)")


def test_a_ready_set_goes_by_its_name(cli):
    assert "Term retired with alternatives (1)" in cli(*DIFF, "obo").stdout
    assert "ready sets (brick, cidoc-crm, obo)" in cli(*DIFF, "obbo", status=1).stderr


def test_the_library_takes_definitions(file):
    found = narrower.diff(CURRENT_VERSION, NEXT_VERSION, definitions=file)
    assert [change.name for change in found.complex_changes] == ["Left_to_us"]
    plain = narrower.diff(CURRENT_VERSION, NEXT_VERSION)
    assert (plain.changes, plain.complex_changes) == (found.changes, [])


def test_a_knowledge_base_keeps_its_definitions_and_refuses_wrong_ones(cli, demo, file):
    assert cli("kb", "definitions", "demo").stdout == ""
    assert cli("kb", "definitions", "demo", file).stdout == "Saved 1 definition.\n"
    file.write_text(RETIRED.replace("Deprecate_Term", "Deprecate"))
    refusal = cli("kb", "definitions", "demo", file, status=1).stderr
    assert "ours.changes, line 2, column 15" in refusal
    assert cli("kb", "definitions", "demo").stdout == RETIRED

    cli("kb", "definitions", "demo", "brick")
    assert cli("kb", "definitions", "demo").stdout == READY_DEFINITIONS["brick"]
    assert cli("kb", "definitions", "demo", "-", stdin="").stdout == "Saved 0 definitions.\n"

"""The `sssom` package reads our tables, and we read what it writes.

It needs many other packages, so it gets an environment of its own.
"""

import subprocess
import sys

import pytest

from narrower.plans import Plan, Step, read_plan, write_sssom
from tests.release.test_lowest_versions import uv

ROUND_TRIP = """
import sys
from sssom.parsers import parse_sssom_table
from sssom.writers import write_table

mappings = parse_sssom_table(sys.argv[1])
for number, embedded in enumerate((True, False)):
    with open(f"theirs{number}.sssom.tsv", "w", encoding="utf-8") as file:
        write_table(mappings, file, embedded_mode=embedded)
"""
STEPS = (
    Step("rename", "<http://e.org/v1#Café>", "<https://e.org/Heat%20Pump>", evidence='a "b"\tc'),
    Step("rename", "<http://e.org/größe/Stück_1>", "<https://e.org/Piece>"),
    Step("replace", "<http://purl.obolibrary.org/obo/HP_0000001>", "<urn:x:1>"),
    Step("ask", "<http://e.org/v1#Model>", "<https://e.org/Replica>", evidence="# 1, or = 2"),
    Step("ask", "<http://e.org/v1#Model>", "<https://e.org/Design.Model>"),
)


def test_a_curie_is_ascii_whatever_its_term(tmp_path):
    text = write_sssom(Plan(STEPS))
    assert text.partition("subject_id")[2].isascii()
    (tmp_path / "ours.sssom.tsv").write_text(text, encoding="utf-8")
    assert read_plan(tmp_path / "ours.sssom.tsv", {}).steps == STEPS


@pytest.mark.install
def test_a_plan_goes_through_the_sssom_package_unchanged(tmp_path):
    python = tmp_path / "environment/bin/python"
    uv("venv", "--python", sys.executable, python.parents[1])
    uv("pip", "install", "--python", python, "sssom")
    ours = tmp_path / "ours.sssom.tsv"
    ours.write_text(write_sssom(Plan(STEPS), {"v1": "http://e.org/v1#"}), encoding="utf-8")
    subprocess.run([python, "-c", ROUND_TRIP, ours], cwd=tmp_path, check=True)
    for name in ("theirs0.sssom.tsv", "theirs1.sssom.tsv"):
        assert set(read_plan(tmp_path / name, {}).steps) == set(STEPS)

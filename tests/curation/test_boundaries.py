"""Pages, routes and commands know neither ids nor the inside of a snapshot.

import-linter holds which modules they import. These tests hold which attributes they use.
"""

import re

import pytest

from kbstore.models import KnowledgeBase
from kbstore.queries import Snapshot
from tests.servers import ROOT

PUBLIC = {"kb", "version", "schema", "glossary"}
INTERNAL = {*dir(Snapshot), "terms"} - PUBLIC

ID_ARITHMETIC = re.compile(r"kb\.(base|ids)\b|IDS_PER_KNOWLEDGE_BASE")
SNAPSHOT_INTERNALS = re.compile(rf"\b_?store\.({'|'.join(sorted(INTERNAL))})\b")


@pytest.mark.parametrize("forbidden", [ID_ARITHMETIC, SNAPSHOT_INTERNALS], ids=["ids", "snapshot"])
def test_they_leave_the_store_s_internals_to_queries(forbidden):
    paths = [*ROOT.glob("curation/**/*.py"), *ROOT.glob("templates/**/*.html")]
    assert {path.suffix for path in paths} == {".py", ".html"}
    uses = [
        f"{path.relative_to(ROOT)}:{number}: {line.strip()}"
        for path in paths
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if forbidden.search(line)
    ]
    assert uses == []


def test_the_names_that_are_looked_for_exist():
    assert {"base", "ids"} <= {*dir(KnowledgeBase)}
    assert {"compiled", "profiles", "changesets"} <= INTERNAL

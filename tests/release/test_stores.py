"""What each release stored opens whole, and can be worked on."""

import gzip
import json

import pytest

from tests.release.stores import RELEASES, assert_answers
from tests.servers import Installation

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", RELEASES, ids=lambda r: r.name)]

SEARCH = """
from kbstore.queries import reading
from kbstore.queries.instances.search import search
from kbstore.queries.knowledge_bases import named
with reading(named("museum")) as store:
    print(*(row.name.label for row in search(store, "BREAKWÄTER", None, 0, 5).rows))
"""
CONDITIONAL = """
from pathlib import Path
from curation import demo
from kbstore.queries.knowledge_bases import named
from tests import stores
from tests.turtle import dataset
kb, second = named("museum"), Path(demo.NEXT_VERSION).with_name("museum-2.ttl").read_text()
print(bool(stores.possible(kb, "conditional")))
more = "m:glazedWith rdfs:subPropertyOf m:madeOf ; rdfs:domain m:Glazed ."
stores.upgrade(kb, dataset(second + more))
print(bool(stores.possible(kb, "conditional")))
stores.assert_consistent(kb)
"""
# An undo keeps the later work that does not depend on it, such as a narrower value.
REPLACED_LATER = {
    "0.1.0": set(),
    "0.2.0": {
        "<https://harbour.example/collection/storm> <http://purl.org/dc/terms/subject>"
        " <https://harbour.example/subject/weather> ."
    },
}


def assert_whole(installation, release):
    expected = json.loads(gzip.decompress((release / "answers.json.gz").read_bytes()))
    assert_answers(installation, expected)
    assert "Storm off the breakwater" in installation.python(SEARCH)
    installation.run("kb", "undo", "museum", 4, "--together")
    rolled_back = installation.run("kb", "export", "museum", "--format", "nq").stdout
    earlier, now = set(expected["export museum --format nq --at 3"]), set(rolled_back.splitlines())
    assert earlier - now == REPLACED_LATER[release.name]
    assert now - earlier
    assert installation.python(CONDITIONAL).split() == ["False", "True"]


def test_its_store(release, tmp_path):
    (tmp_path / "home").mkdir()
    stored = gzip.decompress((release / "store.sqlite3.gz").read_bytes())
    (tmp_path / "home/narrower.sqlite3").write_bytes(stored)
    with Installation(tmp_path, None, None) as installation:
        assert_whole(installation, release)


def test_its_archive(release, installation):
    installation.run("kb", "restore", "museum", release / "archive.zip", "--members")
    assert_whole(installation, release)

import os
import select
import subprocess
import sys

import pytest

from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading import Limits, MissingContext, read, read_isolated
from tests.narrower.rdf.files import upload
from tests.narrower.rdf.reading.samples import TURTLE


@pytest.fixture
def children(monkeypatch):
    """The processes that the test starts."""
    started = []
    start = subprocess.Popen

    def start_and_remember(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start_and_remember)
    return started


@pytest.fixture
def endless_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    return tmp_path / "pipe"


def test_the_result_and_the_progress_are_those_of_read():
    seen = []
    other = Dataset.of([("_:b1", "<p:p>", "<o:o>")])
    with upload(TURTLE + "[] e:p <a b> .") as file:
        isolated = read_isolated(file, other, progress=lambda *report: seen.append(report))
        direct = read(file, other)
    assert list(isolated) == list(direct)
    assert isolated.terms == direct.terms
    assert (isolated.prefixes, isolated.warnings) == (direct.prefixes, direct.warnings)
    assert ("Reading upload", 0.5) in seen


def test_a_missing_context_arrives_with_its_address():
    with upload('{"@context": "https://c.invalid/"}') as file:  # noqa: SIM117
        with pytest.raises(MissingContext) as missing:
            read_isolated(file)
    assert missing.value.url == "https://c.invalid/"


def test_the_memory_cap_ends_only_the_read():
    with (
        upload('{"p:p": [' + "1," * 10**7 + "1]}") as file,
        pytest.raises(BadInput, match="NARROWER_MAX_MEMORY_BYTES"),
    ):
        read_isolated(file, limits=Limits(memory_bytes=100 * 2**20))


def test_a_crash_ends_only_the_read(children, endless_file):
    with pytest.raises(BadInput, match="crashed on"):
        read_isolated(endless_file, progress=lambda stage, done: children[0].kill())


def test_raising_from_progress_kills_even_a_silent_child(children, endless_file):
    with pytest.raises(ZeroDivisionError):
        read_isolated(endless_file, progress=lambda stage, done: 1 / 0)
    assert children[0].returncode == -9


def test_the_child_does_not_outlive_a_killed_parent(endless_file):
    code = "import sys, narrower.rdf.reading as r; r.read_isolated(sys.argv[1])"
    with (
        subprocess.Popen([sys.executable, "-c", code, endless_file]) as parent,
        endless_file.open("wb") as pipe,  # Opens once the child is reading.
    ):
        parent.kill()
        watcher = select.poll()
        watcher.register(pipe, select.POLLERR)
        assert watcher.poll(20_000), "the pipe still has a reader"

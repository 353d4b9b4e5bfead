"""Text from files must not steer the terminal."""

import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from narrower.rdf.names import parse_term
from tests.servers import ROOT

STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
LABEL = r'"Vase \u001B[2J \u009B31m \u202Egnp"'
PREFIXES = """@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
ODD = "<http://example.org/Odd\u202eone>"
FILES = {
    "old.ttl": f":Vase a owl:Class; rdfs:label {LABEL} . {ODD} a owl:Class .",
    "new.ttl": f":Urn a owl:Class; rdfs:label {LABEL} . :Big rdfs:subClassOf :Urn .",
    "data.ttl": f":one a :Vase; rdfs:label {LABEL} . :two a {ODD} .",
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(PREFIXES + text)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def kb(cli, files):
    cli("kb", "create", "k", "--schema", "old.ttl", "--data", "data.ttl")


def test_tables_and_messages_escape_control_characters(cli, kb):
    printed = [cli("kb", "plan", "k", "new.ttl")]
    printed += [cli("kb", "upgrade", "k", "new.ttl", "--plan", "auto")]
    printed += [cli("kb", "state", "k", ":one", "a", ":Big"), cli("kb", "log", "k")]
    printed += [cli("kb", "show", "k", 2), cli("kb", "stood", "k", ":Urn")]
    printed += [cli("kb", "stood", "k", "<urn:\u202e>", status=1)]
    for result in printed:
        assert result.stdout + result.stderr
        assert not STEERING.search(result.stdout + result.stderr)
    assert r"\u202Egnp" in printed[3].stdout


def test_an_escaped_plan_still_names_the_same_terms(cli, kb, tmp_path):
    table = cli("kb", "plan", "k", "new.ttl").stdout
    [cell] = {cell for cell in re.split("[\t\n]", table) if cell.startswith("<") and "Odd" in cell}
    assert parse_term(cell, {}) == ODD
    (tmp_path / "plan.tsv").write_text(table)
    cli("kb", "upgrade", "k", "new.ttl", "--plan", "plan.tsv")


@pytest.mark.slow
def test_an_export_is_exact_in_a_pipe_and_harmless_on_a_terminal(installation, files, tmp_path):
    sources = ("--schema", tmp_path / "old.ttl", "--data", tmp_path / "data.ttl")
    installation.run("kb", "create", "k", *sources)
    assert "\u202egnp" in installation.run("kb", "export", "k").stdout

    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "curation.cli", "kb", "export", "k"]
    subprocess.run(command, env=installation.environment, cwd=ROOT, stdout=theirs, check=True)
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert rb"\u202Egnp" in shown
    assert not STEERING.search(shown.decode().replace("\r\n", "\n"))

"""The manual's examples run, and its links lead somewhere."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from curation.cli import main
from curation.demo import COLLECTION
from tests.providers import provider
from tests.release.interface import commands
from tests.servers import ROOT
from tests.sparql_stores import oxigraph
from tests.stores import museum

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WHOLE_SESSIONS = {"tutorial.md", "values.md", "checking.md", "querying-history.md"}
WITH_A_SERVER = {"triple-stores.md", "sign-on.md"}
"""Their sessions have tests of their own."""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def flags(command):
    return {flag for option in command.params for flag in option.opts if flag.startswith("--")}


def sessions():
    """Every page that shows commands with their output."""
    for page in PAGES:
        if page.name in WITH_A_SERVER:
            continue
        if page.name in WHOLE_SESSIONS or blocks(page, "console"):
            yield pytest.param(page, id=page.name, marks=pytest.mark.slow)


def run_session(installation, tmp_path, page):
    """Runs the commands of a page in a shell. Each must print what the page says."""
    (tmp_path / "curation").mkdir()
    (tmp_path / "curation/demo").symlink_to(ROOT / "curation/demo")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    session = "".join(blocks(page, "console"))
    if re.search(r" demo\b", session):
        installation.python("from curation import demo; demo.load(subjects=True)")
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", session, re.M)
    assert len(steps) > (5 if page.name in WHOLE_SESSIONS else 0)
    for command, expected in steps:
        printed = subprocess.check_output(
            command,
            shell=True,
            cwd=tmp_path,
            env={**installation.environment, "PATH": path},
            text=True,
        )
        assert printed.split() == expected.split(), command


@pytest.mark.parametrize("page", list(sessions()))
def test_a_pages_commands_print_what_it_says(installation, tmp_path, page):
    run_session(installation, tmp_path, page)


@pytest.mark.slow
def test_the_session_with_a_triple_store(installation, tmp_path):
    with oxigraph() as store:
        store.load(COLLECTION.read_bytes())
        installation.environment["STORE"] = store.root
        run_session(installation, tmp_path, ROOT / "docs/triple-stores.md")
        classes = {quad[2] for quad in store.endpoint.quads()}
    assert {museum("Portrait"), museum("Organization")} < classes
    assert museum("Organisation") not in classes


@pytest.mark.slow
def test_the_session_without_passwords(installation, tmp_path):
    [shown] = blocks(ROOT / "docs/sign-on.md", "text")
    settings = dict(line.split("=", 1) for line in shown.splitlines())
    del settings["NARROWER_URL"]
    with provider() as local, httpx.Client(trust_env=False, follow_redirects=True) as http:
        settings |= {"NARROWER_OIDC_ISSUER": local.issuer, "NARROWER_PASSWORDS": "off"}
        installation.environment |= settings
        run_session(installation, tmp_path, ROOT / "docs/sign-on.md")
        installation.serve()
        link, token = ((tmp_path / name).read_text().strip() for name in ("link.txt", "token.txt"))
        page = http.get(installation.url + urlsplit(link).path).text
        assert "Connect" in page
        assert 'type="password"' not in page
        signed = {"Authorization": f"Bearer {token}"}
        assert http.get(f"{installation.url}/api/kbs/museum", headers=signed).is_success


def test_the_librarys_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile(
        "docs/library.md", module_relative=False, optionflags=doctest.ELLIPSIS
    )
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_that_a_page_shows_exists_with_its_flags(page):
    known = dict(commands(main))
    for line in re.findall(r"(?:^|[`$] ?|bin/)(narrower [a-z][^`\n|>#]*)", page.read_text(), re.M):
        name = next((name for name in known if f"{line} ".startswith(f"{name} ")), None)
        assert name or shlex.split(line)[1:] in (["kb"], ["user"]), line
        assert not name or set(re.findall(r"--[a-z-]+", line)) <= flags(known[name]), line


def test_the_reference_has_every_command_and_flag():
    reference = (ROOT / "docs/commands.md").read_text()
    for name, command in commands(main):
        assert f"`{name.removeprefix('narrower ')}" in reference, name
        assert not {flag for flag in flags(command) if flag not in reference}, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert not [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme]


def test_the_architecture_names_only_files_that_exist():
    source = [
        path.as_posix()
        for top in ("narrower", "kbstore", "curation", "static", "tests")
        for path in (ROOT / top).rglob("*")
    ]
    named = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs/architecture.md").read_text())
    assert len(named) > 30
    assert [
        n for n in named if not any(path.endswith(f"/{n.rstrip('/')}") for path in source)
    ] == []

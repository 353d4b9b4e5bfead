"""What is committed installs into an empty environment, away from the checkout, and works there."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.request import urlopen

import pytest

from tests.browser.visits import refine_a_subject_of_the_demo, visit
from tests.servers import ROOT, wait_for

pytestmark = pytest.mark.install

LIBRARY = """
from importlib.resources import files
from narrower import KnowledgeBase
demo = files("curation") / "demo"
kb = KnowledgeBase(demo / "museum-1.ttl", demo / "collection.ttl")
kb.upgrade(demo / "museum-2.ttl")
print(kb.count(), "site-packages" in str(demo))
"""


@pytest.fixture
def run(tmp_path):
    unset = (
        "DATABASE_URL",
        "REDIS_URL",
        "DJANGO_SETTINGS_MODULE",
        "PYTHONPATH",
        "MAKEFLAGS",
        "TESTS",
    )
    environment = {key: value for key, value in os.environ.items() if key not in unset}
    environment["NARROWER_HOME"] = str(tmp_path / "home")

    def run(*command, start=subprocess.check_output, **options):
        return start(list(map(str, command)), cwd=tmp_path, env=environment, text=True, **options)

    return run


@contextmanager
def serving(run, log, *command):
    with log.open("w") as output:
        server = run(
            *command, start=subprocess.Popen, stdout=output, stderr=output, start_new_session=True
        )
    try:
        wait_for(lambda: "Sign in" in log.read_text() or server.poll() is not None, seconds=900)
        assert "with the password" in log.read_text(), log.read_text()
        yield SimpleNamespace(
            url=re.search(r"running at (\S+)", log.read_text())[1],
            password=re.search(r"with the password (\S+)", log.read_text())[1],
        )
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
            server.wait()


def assert_site_has_its_styles(url):
    page = urlopen(f"{url}/sign-in").read().decode()
    assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', page)
    assert {asset.rpartition(".")[2] for asset in assets} == {"css", "js", "svg"}
    for asset in assets:
        assert urlopen(url + asset).read()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installing_with_pip(run, browser, tmp_path, source):
    programs, requirement = tmp_path / "environment/bin", f"git+file://{ROOT}"
    run(sys.executable, "-m", "venv", programs.parent)
    if source == "wheel":
        run(programs / "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, requirement)
        [requirement] = tmp_path.glob("narrower-*.whl")
    run(programs / "pip", "install", "--quiet", requirement)

    assert run(programs / "python", "-c", LIBRARY) == "54 True\n"
    [demo] = programs.parent.glob("lib/*/site-packages/curation/demo")
    versions = (demo / "museum-2.ttl", demo / "museum-3.ttl")
    assert "Organization" in run(programs / "narrower", "diff", *versions, "--definitions", "obo")
    with serving(
        run, tmp_path / "log", programs / "narrower", "serve", "--demo", "--port", 0
    ) as site:
        assert_site_has_its_styles(site.url)
        with visit(browser, site) as page:
            refine_a_subject_of_the_demo(page, tmp_path)
    assert run(programs / "narrower", "kb", "possible", "demo", "--count") == "75\n"


def test_make_run_in_a_fresh_clone(run, tmp_path):
    run("git", "clone", "--quiet", ROOT, "clone")
    with serving(run, tmp_path / "log", "make", "-C", "clone", "run", "PORT=0") as site:
        assert_site_has_its_styles(site.url)


def test_the_readmes_two_commands_without_make(run, tmp_path):
    """`py` is Windows' name for Python, and here that of a new environment."""
    install, serve = re.findall(r"`py (.*?)`", (ROOT / "README.md").read_text())
    run("git", "clone", "--quiet", ROOT, ".")
    run(sys.executable, "-m", "venv", ".venv")
    python = tmp_path / ".venv/bin/python"
    run(python, *install.split())
    with serving(run, tmp_path / "log", python, *serve.split(), "--port", 0) as site:
        assert_site_has_its_styles(site.url)

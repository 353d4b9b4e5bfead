"""The lowest versions that pyproject.toml allows of the direct dependencies really work."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest

from tests.servers import DATABASE_URL, REDIS_URL, ROOT, Installation
from tests.whole_loop import go_through_the_loop

PACKAGES = ("narrower", "kbstore", "curation")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIREMENTS = PROJECT["dependencies"]


def name_of(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")


def numbers(version):
    return re.sub(r"(\.0)+$", "", version)


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module


def test_every_library_that_the_source_imports_is_declared():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    modules = {name.partition(".")[0] for path in files for name in imported_by(path)}
    # The extra may not be installed, and the source must work without it.
    distributions = {**packages_distributions(), "pyhornedowl": ["py-horned-owl"]}
    declared = {*map(name_of, (*REQUIREMENTS, *PROJECT["optional-dependencies"]["owl"]))}
    libraries = modules - {*sys.stdlib_module_names, *PACKAGES}
    assert {name_of(distributions[name][0]) for name in libraries} <= declared


def uv(*arguments):
    return subprocess.check_output([sys.executable, "-m", "uv", "--quiet", *arguments], text=True)


@pytest.fixture(scope="module")
def lowest(tmp_path_factory):
    """The Python of a new environment that has the lowest versions."""
    python = tmp_path_factory.mktemp("lowest") / "environment/bin/python"
    uv("venv", "--python", sys.executable, python.parents[1])
    wanted = ("--resolution=lowest-direct", "--requirement", ROOT / "pyproject.toml", ROOT)
    uv("pip", "install", "--python", python, *wanted)
    return python


@pytest.mark.install
def test_each_bound_is_the_version_that_is_tried(lowest):
    frozen = uv("pip", "freeze", "--python", lowest)
    installed = {name_of(n): numbers(v) for n, v in re.findall(r"(\S+)==(\S+)", frozen)}
    bounds = {name_of(each): numbers(re.search(r">=([\d.]+)", each)[1]) for each in REQUIREMENTS}
    assert {name: installed[name] for name in bounds} == bounds


@pytest.mark.install
@pytest.mark.parametrize("deployed", [False, True], ids=["embedded", "deployed"])
def test_the_whole_loop_works(lowest, tmp_path, deployed):
    if deployed and not (DATABASE_URL and REDIS_URL):
        pytest.skip("DATABASE_URL and REDIS_URL are not set")
    with Installation(tmp_path, *(() if deployed else (None, None))) as site:
        site.interpreter = lowest
        site.serve()
        go_through_the_loop(site)

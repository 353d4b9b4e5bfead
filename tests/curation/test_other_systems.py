"""The embedded site on other systems, emulated, and in folders that are not its own."""

import os
import sys
from importlib.metadata import packages_distributions

import pytest

from curation.demo import COLLECTION, FIRST_VERSION, NEXT_VERSION
from tests.servers import ROOT, Installation
from tests.whole_loop import admin_of, go_through_the_loop

pytestmark = pytest.mark.slow


def emulating(system, folder):
    path = os.pathsep.join([str(ROOT / "tests/other_systems" / system), str(ROOT)])
    # Any use of the default encoding, which is a code page on Windows, prints a warning.
    return Installation(folder, None, None, PYTHONPATH=path, PYTHONWARNDEFAULTENCODING="1")


@pytest.mark.parametrize("system", ["macos", "windows"])
def test_the_whole_loop_works(tmp_path, system):
    with emulating(system, tmp_path) as site:
        site.serve()
        go_through_the_loop(site)
        warnings = [line for line in site.logs().splitlines() if "EncodingWarning" in line]
        assert not [line for line in warnings if "site-packages" not in line]


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    with emulating("windows", tmp_path) as site:
        files = ("--schema", FIRST_VERSION, "--data", COLLECTION)
        site.run("kb", "create", "m", *files, "--title", "Μουσείο")
        assert "Μουσείο" in site.run("kb", "status", "m").stdout


def upgrade_by_a_job(site):
    admin = admin_of(site)
    admin.result(admin.upload("/api/kbs/demo/versions", schema=NEXT_VERSION), seconds=60)


def test_no_script_in_the_working_directory_is_run(tmp_path):
    scripts, ran = tmp_path / "scripts", tmp_path / "ran"
    scripts.mkdir()
    for name in {*packages_distributions(), *sys.stdlib_module_names, "kbstore", "narrower"}:
        if name.isidentifier():
            (scripts / f"{name}.py").write_text(f"open({str(ran)!r}, 'a').write('{name} ')")
    with Installation(tmp_path, None, None, PYTHONPATH=str(ROOT)) as site:
        site.start_in(scripts)
        site.serve("--demo")
        try:
            upgrade_by_a_job(site)
        finally:
            assert not ran.exists(), ran.read_text()


@pytest.mark.parametrize("name", ["what?x=1", "My%20Files;é #1"])
def test_the_store_stays_in_a_home_with_any_name(tmp_path, name):
    home = tmp_path / "homes" / name
    with Installation(tmp_path, None, None, NARROWER_HOME=str(home)) as site:
        site.serve("--demo")
        upgrade_by_a_job(site)
    assert list(home.parent.iterdir()) == [home]
    assert (home / "broker.sqlite3").exists()

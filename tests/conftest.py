import gc
import os
import shutil
from collections import defaultdict

import pytest
from click.testing import CliRunner

from narrower.schema import hierarchy
from tests.servers import Installation

pytest.register_assert_rewrite("tests.lives", "tests.release.stores", "tests.stores")

QUICK_SEEDS, QUICK_SEEDS_IN_STORE = 10, 1


def pytest_addoption(parser):
    parser.addoption(
        "--large-sets",
        action="store_true",
        help="hold every set of terms as a large hierarchy does, in all tests of this process",
    )


def pytest_configure(config):
    if config.getoption("--large-sets"):
        hierarchy.LARGEST_SMALL = 0


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks repeats as slow: further seeds, and the store's tests again with large sets.

    CI runs them all, and so does a run that sets NARROWER_LIVES.
    """
    seeds = defaultdict(list)
    for item in () if "NARROWER_LIVES" in os.environ else items:
        given = item.callspec.params if hasattr(item, "callspec") else {}
        in_store = bool(item.get_closest_marker("django_db")) or "db" in item.fixturenames
        known, seed = seeds[item.function], given.get("seed")
        known += [] if seed in known else [seed]
        is_further = known.index(seed) >= (QUICK_SEEDS_IN_STORE if in_store else QUICK_SEEDS)
        if is_further or (in_store and given.get("either_form") == "large"):
            item.add_marker(pytest.mark.slow)
            item.add_marker(pytest.mark.repeat)


def pytest_collection_finish():
    """Spares the garbage collector the thousands of collected tests, and all that they import."""
    gc.freeze()


@pytest.fixture(params=["small", "large"])
def either_form(request, monkeypatch):
    """Runs a test twice: with sets of terms as integers, and as the runs of a large hierarchy."""
    monkeypatch.setattr(hierarchy, "LARGEST_SMALL", 0 if request.param == "large" else 1 << 20)
    return request.param


@pytest.fixture
def demo(db):
    """The demo at its second version, with work waiting."""
    from curation import demo
    from tests.copies import copy_of

    return copy_of("demo", demo.load)


@pytest.fixture
def cast(demo):
    """A user of each role in the demo, a second curator, a site admin and an outsider, by name."""
    from django.contrib.auth.models import User

    from kbstore.models import Membership

    roles = {role: role for role in ("viewer", "curator", "reviewer", "admin")}
    roles["colleague"] = "curator"
    users = {name: User.objects.create_user(name) for name in (*roles, "outsider")}
    for name, role in roles.items():
        Membership.objects.create(kb=demo, user=users[name], role=role)
    return {**users, "root": User.objects.create_superuser("root")}


@pytest.fixture
def signed_in(cast):
    """Makes a test client for one of the cast."""
    from django.test import Client

    def client_of(name):
        client = Client()
        client.force_login(cast[name])
        return client

    return client_of


@pytest.fixture
def run_jobs(transactional_db):
    """Does what a worker would with the queued jobs, and returns the last of them."""
    from curation import celery  # noqa: F401
    from kbstore.jobs import runner
    from kbstore.models import Job

    def run():
        for job in Job.objects.filter(status=Job.Status.QUEUED).order_by("id"):
            runner.run(job.pk)
        return Job.objects.latest("id")

    return run


@pytest.fixture
def cli(db):
    """Runs `narrower` in this process, and checks its exit status."""
    from curation.cli import main

    def run(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def validating_here(monkeypatch):
    """pySHACL runs in this process, unconfined, which saves a second each time."""
    from narrower.dependents import shacl, validator

    monkeypatch.setattr(validator, "_confine", lambda: None)
    monkeypatch.setattr(shacl, "run_isolated", lambda work, *rest: work(progress=rest[-1]))


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path) as made:
        yield made


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright's event loop runs, Django refuses to query."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()

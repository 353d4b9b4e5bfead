"""Real servers and workers."""

import re
import socket

import pytest

from curation.demo import NEXT_VERSION
from tests.remote import Remote
from tests.servers import Installation, needs_redis


@pytest.fixture
def embedded(tmp_path):
    with Installation(tmp_path, database_url=None, redis_url=None) as made:
        yield made


def add_admin(installation):
    return installation.run("user", "add", "nora", "--kb", "demo", "--role", "admin")


@needs_redis
def test_a_celery_worker_on_redis_does_an_upgrade(installation):
    installation.start_server("--demo")
    admin = Remote(installation.url, add_admin(installation).stdout.strip())
    job = admin.upload("/api/kbs/demo/versions", schema=NEXT_VERSION, plan="auto")
    assert admin.get(job)["status"] == "queued"
    installation.start_worker()
    assert admin.result(job)["changeset"] == 3
    assert admin.get("/api/kbs/demo")["version"] == 3
    assert re.search(r"transport: +redis://", installation.logs())


@pytest.mark.slow
def test_the_embedded_worker_says_nothing_and_links_lead_to_the_server(embedded):
    embedded.serve("--demo")
    first_screen, added = embedded.logs(), add_admin(embedded)
    assert f"{embedded.url}/password/" in added.stderr
    admin = Remote(embedded.url, added.stdout.strip())
    admin.result(admin.upload("/api/kbs/demo/versions", schema=NEXT_VERSION))
    assert embedded.logs() == first_screen
    assert len(first_screen.splitlines()) == 4
    stranger = Remote(embedded.url, headers={"Host": "other.example"})
    assert stranger.request("GET", "/sign-in").status == 400


@pytest.mark.slow
def test_on_every_interface_any_name_is_answered(embedded):
    embedded.start_server("--host", "0.0.0.0")
    assert embedded.url.startswith("http://127.0.0.1:")
    assert f"http://{socket.gethostname()}:" in embedded.run("user", "password", "admin").stdout
    colleague = Remote(embedded.url, headers={"Host": "registrar-pc.example:8000"})
    assert colleague.request("GET", "/sign-in").status == 200

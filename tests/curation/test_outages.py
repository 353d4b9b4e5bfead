"""A busy, full or unreachable database is explained in each door's form, and no input is lost."""

import errno
import shutil
import sys
from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from kbstore.models import Job
from kbstore.services.team import tokens
from tests import stores
from tests.outages import drop_connections, full_database, long_change
from tests.servers import DATABASE_URL

pytestmark = pytest.mark.django_db(transaction=True)
on_sqlite = pytest.mark.skipif(bool(DATABASE_URL), reason="Only SQLite has one writer and one file")

MANY = "".join(f"<urn:thing:{n}> a <urn:Thing> .\n" for n in range(5_000)).encode()


@pytest.fixture(autouse=True)
def brief_waits(settings):
    settings.BUSY_SECONDS = 0.1
    yield
    # What one test did to the disk must not count against the next one's health.
    if health := sys.modules.get("kbstore.db.health"):
        health._full_until = 0


@pytest.fixture
def script(cast):
    headers = {"Authorization": f"Bearer {tokens.issue(cast['admin'], 'tests')}"}
    return Client(headers=headers, raise_request_exception=False)


class Inputs(HTMLParser):
    """The values that a page's form would send."""

    def __init__(self, page):
        super().__init__()
        self.values = {}
        self.feed(page.partition("<main")[2])

    def handle_starttag(self, tag, attributes):
        if tag == "input":
            found = dict(attributes)
            self.values.setdefault(found["name"], []).append(found.get("value", ""))


def load_form():
    return {"data": SimpleUploadedFile("many.nt", MANY), "mode": "add", "assume": "specific"}


def test_a_script_is_told_to_try_again_and_then_succeeds(demo, script):
    triple = min(stores.possible(demo, "refinement"))
    row = dict(zip(("subject", "predicate", "object"), triple, strict=True), decision="accept")

    def decide():
        return script.post("/api/kbs/demo/decisions", {"decisions": [row]}, "application/json")

    with long_change(demo) as still_held:
        refused = decide()
        assert still_held()
    assert (refused.status_code, refused["Retry-After"]) == (503, "5")
    assert "busy" in refused.json()["detail"]
    assert triple not in stores.triples(demo)
    assert decide().status_code == 200
    assert triple in stores.triples(demo)


def test_a_form_comes_back_with_what_was_typed(demo, signed_in):
    admin, address = signed_in("admin"), "/kb/demo/settings/general"
    title = 'The "new" <b>title</b>'
    with long_change(demo):
        refused = admin.post(address, {"title": title, "votes_needed": 2})
        notice = admin.post(
            address, {"title": title, "votes_needed": 2}, headers={"HX-Request": "true"}
        )
    assert (refused.status_code, notice.status_code) == (503, 503)
    assert notice.text.startswith("The database is busy")
    admin.post(address, Inputs(refused.text).values)
    demo.refresh_from_db()
    assert (demo.title, demo.votes_needed) == (title, 2)


@on_sqlite
def test_an_upload_is_kept_for_sending_again(demo, signed_in, run_jobs):
    admin = signed_in("admin")
    with long_change(demo):
        refused = admin.post("/kb/demo/data/load", load_form())
        refused = admin.post("/kb/demo/data/load", Inputs(refused.text).values)
    assert (refused.status_code, Job.objects.count()) == (503, 0)
    assert "many.nt" in refused.text
    admin.post("/kb/demo/data/load", Inputs(refused.text).values)
    preview = admin.get(f"/jobs/{run_jobs().pk}", follow=True).text
    assert "many.nt" in preview
    assert "5,000" in preview


@on_sqlite
def test_signing_in_says_so_and_never_repeats_the_password(demo, cast, client):
    cast["curator"].set_password("a long secret")
    cast["curator"].save()
    with long_change(demo) as still_held:
        refused = client.post("/sign-in", {"username": "curator", "password": "a long secret"})
        assert still_held()
    assert (refused.status_code, "a long secret" in refused.text) == (503, False)
    client.post("/sign-in", Inputs(refused.text).values | {"password": "a long secret"})
    assert client.get("/kb/demo/").status_code == 200


@on_sqlite
def test_a_full_disk_is_named_at_every_door(demo, signed_in, script, cli, tmp_path, client):
    admin, file = signed_in("admin"), tmp_path / "many.nt"
    file.write_bytes(MANY)
    before = stores.whole(demo)
    assert client.get("/healthz").json() == {"status": "ok"}
    with full_database():
        page = admin.post("/kb/demo/data/load", load_form())
        answer = script.post("/api/kbs/demo/data", {"data": load_form()["data"]})
        command = cli("kb", "add", "demo", file, status=1)
        health = client.get("/healthz")
        assert admin.get("/kb/demo/").status_code == 200
    assert (page.status_code, answer.status_code) == (507, 507)
    for message in (page.text, answer.json()["detail"], command.stderr):
        assert "The disk that Narrower writes to is full" in message
    assert (health.status_code, health.json()) == (503, {"status": "disk full"})
    assert stores.whole(demo) == before


def test_health_sees_a_full_disk_before_any_write_fails(client, monkeypatch):
    usage = shutil.disk_usage(".")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=4096))
    assert client.get("/healthz").status_code == 503


def test_an_upload_that_finds_no_room_for_its_temporary_file(
    demo, signed_in, monkeypatch, settings
):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    admin = signed_in("admin")
    admin.raise_request_exception, settings.FILE_UPLOAD_MAX_MEMORY_SIZE = False, 0
    monkeypatch.setattr("django.core.files.uploadedfile.tempfile.NamedTemporaryFile", no_room)
    assert admin.post("/kb/demo/data/load", load_form()).status_code == 507


@pytest.mark.skipif(not DATABASE_URL, reason="Only PostgreSQL has connections to lose")
def test_a_lost_connection_is_not_a_crash(demo, script):
    drop_connections()
    lost = script.get("/api/kbs/demo")
    connection.close()
    assert (lost.status_code, "cannot be reached" in lost.json()["detail"]) == (503, True)


def test_every_error_of_the_api_is_json(demo, script, monkeypatch):
    wrong_method = script.delete("/api/kbs/demo/log")
    assert (wrong_method.status_code, wrong_method["Allow"]) == (405, "GET")
    assert wrong_method.json() == {"detail": "This route takes GET, not DELETE."}
    assert script.get("/api/kbs", headers={"Host": "other.example"}).json()["detail"]
    monkeypatch.setattr("curation.api.access.role_of", lambda *_: 1 / 0)
    crashed = script.get("/api/kbs/demo")
    assert (crashed.status_code, "server's log" in crashed.json()["detail"]) == (500, True)

"""A real server goes on answering, whatever its other clients do."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from http.client import HTTPResponse
from urllib.parse import urljoin, urlsplit

import pytest
from django.urls import get_resolver

from tests.remote import Remote
from tests.servers import ROOT, Installation, wait_for

FILE_BYTES = 1_000_000
BOUNDARY = "multipart/form-data; boundary=b"

SET_UP = """
import json
from django.contrib.auth.models import User
from django.test import Client
from curation import demo
from kbstore.models import Membership
from kbstore.services import tokens
from tests import stores
from tests.turtle import dataset
kb, root, viewer = demo.load(), User.objects.create_superuser("root"), User.objects.create_user("v")
Membership.objects.create(kb=kb, user=viewer, role="viewer")
notes = {(f"<urn:n{n}>", "<urn:note>", f'"{n}{"x" * 100_000}"') for n in range(300)}
stores.create(dataset(":A a owl:Class ."), notes, "large")
client = Client()
client.force_login(root)
print(json.dumps([tokens.issue(root, "t"), tokens.issue(viewer, "t"), client.session.session_key]))
"""

# A real import, which stops just before it commits and goes on when a file appears.
IMPORT = """
import pathlib, sys, time
from curation.cli.store import knowledge_base
kb = knowledge_base("demo")
from kbstore.caller import Caller
from kbstore.services.data import load_data
from tests import stores
def hold(changeset):
    pathlib.Path(sys.argv[1], "holding").touch()
    while not pathlib.Path(sys.argv[1], "go on").exists():
        time.sleep(0.05)
load_data(kb, stores.dataset({("<urn:s>", "<urn:p>", "<urn:o>")}), Caller("t", before_commit=hold))
"""


class Site:
    def __init__(self, installation):
        self.installation = installation
        self.token, self.viewer_token, session = json.loads(installation.python(SET_UP))
        self.cookie = {"Cookie": f"sessionid={session}"}
        installation.start_server()
        self.api = Remote(installation.url, self.token)
        self.address = urlsplit(installation.url).hostname, urlsplit(installation.url).port

    def send(self, line, headers, body=b"", token=None):
        """A connection on which that has been sent, and nothing read."""
        client = socket.socket()
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        client.settimeout(60)
        client.connect(self.address)
        token = self.token if token is None else token
        headers = {"Host": "127.0.0.1", "Authorization": f"Bearer {token}", **headers}
        lines = [f"{line} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items())]
        client.sendall("\r\n".join([*lines, "", ""]).encode() + body)
        return client

    def assert_answers(self):
        pages = ("", "curate", "instances", "ontology", "data", "history")
        for path in ("/healthz", "/", "/api/kbs/demo", *(f"/kb/demo/{page}" for page in pages)):
            response = self.get(path)
            if response.status == 302:
                response = self.get(urljoin(path, response.headers["Location"]))
            assert response.status == 200, path

    def get(self, path):
        with self.send(f"GET {path}", self.cookie) as client, HTTPResponse(client) as response:
            response.begin()
            return response


def answer_on(client):
    with closing(HTTPResponse(client)) as response:
        response.begin()
        return response.status, response.read()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    settings = {"NARROWER_MAX_FILE_BYTES": str(FILE_BYTES), "NARROWER_BUSY_SECONDS": "300"}
    with Installation(tmp_path_factory.mktemp("site"), **settings) as installation:
        yield Site(installation)


@pytest.mark.slow
def test_twenty_paused_downloads_hold_nothing_up(site):
    with ExitStack() as stack:
        paused = [
            stack.enter_context(site.send("GET /api/kbs/large/export", {})) for _ in range(20)
        ]
        site.assert_answers()
        for client in paused:
            assert client.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 200"
        site.assert_answers()
        whole = site.api.request("GET", "/api/kbs/large/export").body
        assert len(whole) > 30_000_000
        assert answer_on(paused[0]) == (200, whole)


@pytest.mark.slow
def test_pages_answer_while_an_import_holds_the_lock_and_writers_wait(site):
    folder = site.installation.folder
    command = [sys.executable, "-c", IMPORT, folder]
    options = {"env": site.installation.environment, "cwd": ROOT, "start_new_session": True}
    site.installation.processes.append(importing := subprocess.Popen(command, **options))
    wait_for((folder / "holding").exists)
    row = site.api.get("/api/kbs/demo/possible?kind=refinement")["items"][0]
    decision = {key: row[key] for key in ("subject", "predicate", "object")}
    body = json.dumps({"decisions": [decision | {"decision": "accept"}]}).encode()
    headers = {"Content-Type": "application/json", "Content-Length": len(body)}
    with ExitStack() as stack:
        stack.callback((folder / "go on").touch)
        line = "POST /api/kbs/demo/decisions"
        waiting = [stack.enter_context(site.send(line, headers, body)) for _ in range(20)]
        site.assert_answers()
        assert importing.poll() is None
        (folder / "go on").touch()
        assert {answer_on(client)[0] for client in waiting} == {200}
    assert importing.wait() == 0


@pytest.mark.slow
@pytest.mark.parametrize("expect", [{}, {"Expect": "100-continue"}])
@pytest.mark.parametrize(
    ("path", "sender", "size", "status"),
    [
        ("/api/kbs/demo/data", "nobody", 900_000, 401),
        ("/api/kbs/demo/data", "viewer", 900_000, 403),
        ("/api/kbs/large/data", "viewer", 900_000, 404),
        ("/api/kbs", "viewer", 900_000, 403),
        ("/api/kbs/demo/data", "admin", 300_000_000, 413),
        ("/api/kbs/demo/decisions", "admin", 34_000_000, 413),
    ],
)
def test_a_large_body_is_refused_before_it_is_sent(site, path, sender, size, status, expect):
    token = {"nobody": "", "viewer": site.viewer_token, "admin": site.token}[sender]
    headers = {"Content-Type": BOUNDARY, "Content-Length": size, **expect}
    with site.send(f"POST {path}", headers, token=token) as client:
        client.settimeout(15)
        assert client.recv(12, socket.MSG_PEEK) == f"HTTP/1.1 {status}".encode()
        assert json.loads(answer_on(client)[1])["detail"]


@pytest.mark.slow
def test_a_refused_sender_who_goes_on_sending_still_gets_the_answer(site):
    stranger = Remote(site.installation.url)
    assert stranger.request("POST", "/api/kbs/demo/data", bytes(20_000_000)).status == 401
    page = stranger.request("POST", "/kb/demo/data/load", bytes(20_000_000))
    assert (page.status, b"You are signed out" in page.body) == (403, True)
    in_chunks = (bytes(1_000_000) for _ in range(40))
    assert site.api.request("POST", "/api/kbs/demo/decisions", in_chunks).status == 413


@pytest.mark.slow
def test_the_limit_of_a_file_applies_to_each_file(site):
    def upload(*sizes):
        head = '--b\r\nContent-Disposition: form-data; name="data"; filename="{}.nt"\r\n\r\n#'
        parts = [head.format(size) + "x" * size + "\r\n" for size in sizes]
        body = "".join([*parts, "--b--\r\n"]).encode()
        headers = {"Content-Type": BOUNDARY, "Content-Length": len(body), "Expect": "100-continue"}
        with site.send("POST /api/kbs/demo/data", headers) as client:
            assert client.recv(25) == b"HTTP/1.1 100 Continue\r\n\r\n"
            client.sendall(body)
            return answer_on(client)

    assert upload(900_000, 900_001)[0] == 202
    status, body = upload(10, 1_100_000)
    assert (status, "1100000.nt is larger" in json.loads(body)["detail"]) == (413, True)


def test_the_routes_with_special_needs_exist():
    from curation import routes

    site, api = get_resolver(), get_resolver().namespace_dict["api"][1]
    names = {*site.reverse_dict, *(f"api:{name}" for name in api.reverse_dict)}
    assert {*routes.UPLOADS, *routes.CREATING, *routes.DOWNLOADS, *routes.CANCELLING} <= names

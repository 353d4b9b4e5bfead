"""A real server goes on answering, whatever its other clients do."""

import json
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from http.client import HTTPResponse
from pathlib import Path
from threading import Thread, current_thread
from urllib.parse import urljoin, urlsplit

import pytest
from django.urls import get_resolver
from waitress import wasyncore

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
from kbstore.services.team import tokens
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
from kbstore.services.data.loads import load_data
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
        pages = ("", "curate", "curate/focus", "instances", "ontology", "data", "history")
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


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits a running process's files")
def test_an_upload_that_finds_no_room_is_answered(installation):
    import resource

    server = installation.start_server("--demo")
    token = installation.run("user", "add", "nora", "--kb", "demo", "--role", "admin").stdout
    admin = Remote(installation.url, token.strip())
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))
    headers = {"Content-Type": BOUNDARY}
    answer = admin.request("POST", "/api/kbs/demo/data", bytes(5_000_000), headers)
    assert (answer.status, "is full" in json.loads(answer.body)["detail"]) == (507, True)
    assert admin.request("GET", "/healthz").status == 503
    assert admin.get("/api/kbs/demo")["version"] == 2


@pytest.fixture
def bare_server():
    """The server alone in this process, answering 20 MB and dropping clients idle for a second."""
    from curation.serving import server

    def application(environ, start_response):
        start_response("200 OK", [])
        return (bytes(2_000_000) for _ in range(10))

    timeouts = {"channel_timeout": 1, "cleanup_interval": 1}
    running = server.create(application, 1, host="127.0.0.1", port=0, **timeouts)
    thread = Thread(target=running.run, daemon=True)
    thread.start()
    yield running
    running.task_dispatcher.shutdown()
    running.trigger.pull_trigger(lambda: wasyncore.close_all(running._map))
    thread.join(10)


@pytest.mark.slow
@pytest.mark.parametrize("free", [0, 10**12])
def test_a_reader_that_never_goes_on_is_dropped(bare_server, monkeypatch, free):
    usage = shutil.disk_usage(".")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=free))
    with socket.create_connection(("127.0.0.1", bare_server.effective_port)) as client:
        client.sendall(b"GET / HTTP/1.1\r\n\r\n")
        client.recv(1)
        wait_for(lambda: not bare_server.active_channels, 30)


def test_a_refusal_is_sent_once_though_the_loop_wakes_meanwhile(bare_server, monkeypatch):
    channel, senders = bare_server.channel_class, []
    send = channel.send

    def send_slowly(self, data, **options):
        senders.append(current_thread())
        sent = send(self, data, **options)
        bare_server.pull_trigger()
        time.sleep(0.1)
        return sent

    monkeypatch.setattr(channel, "send", send_slowly)
    monkeypatch.setattr(channel, "_call_site", lambda *_: ("403 Forbidden", {}, b"No."))
    stranger = Remote(f"http://127.0.0.1:{bare_server.effective_port}")
    assert stranger.request("POST", "/", bytes(20_000_000)).body == b"No."
    assert len(senders) == 1


def test_a_download_needs_no_room_on_a_full_disk(bare_server, monkeypatch):
    usage = shutil.disk_usage(".")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=0))
    monkeypatch.setattr("tempfile.TemporaryFile", None)
    bare_server.adj.channel_timeout = 120
    answer = Remote(f"http://127.0.0.1:{bare_server.effective_port}").request("GET", "/")
    assert answer.body == bytes(20_000_000)


def test_the_routes_with_special_needs_exist():
    from curation.serving import routes

    site, api = get_resolver(), get_resolver().namespace_dict["api"][1]
    names = {*site.reverse_dict, *(f"api:{name}" for name in api.reverse_dict)}
    assert {*routes.UPLOADS, *routes.CREATING, *routes.DOWNLOADS, *routes.CANCELLING} <= names


@pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="It counts threads as Linux does.")
def test_numpy_starts_no_threads_of_its_own(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    code = "import curation.cli, numpy, os; print(len(os.listdir('/proc/self/task')))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "1\n"

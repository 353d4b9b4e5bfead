"""A real SPARQL store on loopback, and a stand-in before it that misbehaves on request."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import httpx

from narrower.remote.endpoint import Endpoint
from tests.servers import wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Store:
    def __init__(self, port):
        self.root = f"http://127.0.0.1:{port}"
        self.endpoint = Endpoint(f"{self.root}/query", f"{self.root}/update")
        self.http = httpx.Client(trust_env=False, timeout=120)

    def load(self, content, media_type="application/trig"):
        address, headers = f"{self.root}/store?lenient", {"Content-Type": media_type}
        self.http.post(address, content=content, headers=headers).raise_for_status()

    def update(self, text):
        self.endpoint.send(text.encode())

    def is_up(self):
        try:
            return self.http.get(self.root).is_success
        except httpx.TransportError:
            return False


@contextmanager
def oxigraph(*options):
    store, program = Store(port := free_port()), Path(sys.executable).with_name("oxigraph")
    command = [program, "serve", "--bind", f"127.0.0.1:{port}", *options]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process, store.http:
        try:
            wait_for(store.is_up)
            yield store
        finally:
            process.kill()


class StandIn(ThreadingHTTPServer):
    """Passes requests on to a store. `queries` and `updates` name what to do with the next ones."""

    daemon_threads = True

    def __init__(self, store):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.store, self.root = store, f"http://127.0.0.1:{self.server_port}"
        self.queries, self.updates, self.seen = [], [], []
        self.authorization = None


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_POST(self):
        server, body = self.server, self.rfile.read(int(self.headers["Content-Length"]))
        server.seen.append(self.path)
        if server.authorization not in (None, self.headers["Authorization"]):
            return self._answer(401, f"Not {self.headers['Authorization']}".encode(), "text/plain")
        faults = server.updates if self.path == "/update" else server.queries
        fault = faults.pop(0) if faults else None
        if fault == "hang":
            return time.sleep(1.5)
        if fault == "page":
            return self._answer(200, b"<html>Please sign in</html>", "text/html")
        if fault == "refuse":
            return self._answer(400, f"No. {self.headers['Authorization']}".encode(), "text/plain")
        if fault == "redirect":
            return self._answer(307, b"", "text/plain", Location=f"{server.root}/elsewhere")
        headers = {name: self.headers[name] for name in ("Content-Type", "Accept")}
        real = server.store.http.post(server.store.root + self.path, content=body, headers=headers)
        content = real.content
        if fault == "lose":
            return None
        if fault == "cut":
            content = content[: len(content) // 2]
        if fault == "limit":
            results = real.json()
            del results["results"]["bindings"][1:]
            content = json.dumps(results).encode()
        return self._answer(
            real.status_code, content, real.headers.get("Content-Type", "text/plain")
        )

    def _answer(self, status, content, media_type, **headers):
        self.send_response(status)
        for name, value in {
            "Content-Type": media_type,
            "Content-Length": len(content),
            **headers,
        }.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)


@contextmanager
def stand_in(store):
    with StandIn(store) as server:
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()

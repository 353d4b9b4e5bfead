"""The web server: waitress, arranged so that no client and no kind of request can hold it up.

- Pages, writes and downloads have threads of their own, so a crowd of one kind cannot take all.
- Pages and writes take turns at computing, since side by side they slow each other down.
- An answer goes to a temporary file as fast as it is made, so a slow reader holds no thread.
  Only when the disk is nearly full is it made at the reader's pace.
- The site sees a large request's headers first, and its body is stored only if the site agrees.
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import partial
from typing import Any

from waitress.channel import ClientDisconnected, HTTPChannel
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ThreadedTaskDispatcher, WSGITask

from curation.serving import routes
from curation.serving.admission import ANYONE_BYTES, BODY_LIMIT, HEADERS_ONLY
from curation.serving.failures import SAFE_METHODS
from curation.serving.turns import Turns
from kbstore.db.failures import outage_behind

_CONNECTIONS = 400
_IN_MEMORY_BYTES = 512 << 10
_DISK_RESERVE_BYTES = 256 << 20


def create(application: Callable[..., Any], threads: int, **options: Any) -> Any:
    """A listening server. `options` are those of waitress."""
    sockets: dict[int, Any] = {}
    server = create_server(
        application,
        map=sockets,
        _dispatcher=_Pools(threads),  # type: ignore[arg-type]
        outbuf_high_watermark=sys.maxsize,
        max_request_body_size=sys.maxsize,
        connection_limit=_CONNECTIONS,
        asyncore_use_poll=True,
        **options,
    )
    for listener in sockets.values():
        if isinstance(listener, BaseWSGIServer):
            listener.channel_class = _Channel
    return server


class _Pools:
    """Gives each request to the threads for its kind. A request that queues holds no thread."""

    def __init__(self, threads: int) -> None:
        self._all = [ThreadedTaskDispatcher() for _ in range(3)]
        self.pages, self._writes, self._downloads = self._all
        for pool, count in zip(self._all, (threads, threads, max(1, threads // 2)), strict=True):
            pool.set_thread_count(count)
        self._turns = Turns()

    def add_task(self, channel: Any) -> None:
        request, pool, task = channel.requests[0], self.pages, channel
        if not request.error:
            name = routes.name_of("/" + request.path.lstrip("/"))
            if name in routes.DOWNLOADS:
                pool = self._downloads
            elif request.command.upper() not in SAFE_METHODS and name not in routes.CANCELLING:
                pool = self._writes
            # What has no route is a static file or a refusal, and takes no time.
            if name and pool is not self._downloads:
                task = _Task(self._turns.taken()(channel.service), channel.cancel)
        pool.add_task(task)

    def shutdown(self) -> None:
        for pool in self._all:
            pool.shutdown(timeout=2)


class _Channel(HTTPChannel):
    """One client's connection, which asks the site before it receives a large body."""

    request: Any
    server: Any
    requests_lock: Any

    _asking = False
    """Whether the site has yet to answer. Nothing is read meanwhile."""
    _allowance: tuple[object, int] = (None, 0)
    """The request that the site last admitted, and how many bytes its body may have."""
    _refused = False
    """Whether the rest is read and thrown away. A client that is cut off misses the answer."""

    def readable(self) -> bool:
        if not (self._asking or self._refused or self.requests) and self._needs_asking():
            self._ask()
        return not self._asking and bool(super().readable())

    def writable(self) -> bool:
        # Between requests waitress sends without its lock, and the site's thread may be sending.
        if self._asking:
            return False
        # waitress closes an idle connection when it can write, which a stalled one never can.
        if self.will_close and not self.requests:
            self.handle_close()
            return False
        return bool(super().writable())

    def received(self, data: bytes) -> bool:
        if self._refused:
            return True
        try:
            return super().received(data)
        except OSError as error:
            if self.request is None or not outage_behind(error):
                raise
            self._ask(error)
            return True

    def write_soon(self, data: Any) -> int:
        fits = self.total_outbufs_len + len(data) <= _IN_MEMORY_BYTES
        if fits or not isinstance(data, bytes) or _has_room_to_spool():
            return super().write_soon(data)
        for start in range(0, len(data), _IN_MEMORY_BYTES):
            self._wait_for_reader()
            super().write_soon(data[start : start + _IN_MEMORY_BYTES])
        return len(data)

    def _wait_for_reader(self) -> None:
        """Wait until all so far is sent, and have waitress begin a new buffer, in memory."""
        start = time.time()
        with self.outbuf_lock:
            while self.connected and self.total_outbufs_len:
                if time.time() - max(start, self.last_activity) > self.adj.channel_timeout:
                    self.will_close = True
                    raise ClientDisconnected
                self.server.pull_trigger()
                self.outbuf_lock.wait(1)
            self.current_outbuf_count = self.adj.outbuf_high_watermark

    def send_continue(self) -> None:
        if not self._needs_asking():
            super().send_continue()

    def _needs_asking(self) -> bool:
        request = self.request
        if request is None or not request.headers_finished or request.completed or request.error:
            return False
        admitted, most = self._allowance
        return self._size() > (most if admitted is request else ANYONE_BYTES)

    def _size(self) -> int:
        """The body's declared size or, where it comes in chunks, what has come so far."""
        return int(max(self.request.content_length, self.request.body_bytes_received))

    def _ask(self, failure: OSError | None = None) -> None:
        self._asking = True
        self.server.task_dispatcher.pages.add_task(_Task(partial(self._hear_site, failure)))

    def _hear_site(self, failure: OSError | None) -> None:
        """Show the site the headers, in one of its threads, and go on as it answers."""
        try:
            status, headers, body = self._call_site(failure)
            with self.requests_lock:
                if most := headers.get(BODY_LIMIT):
                    self._allowance = (self.request, int(most))
                    if self.request.expect_continue and not self.sent_continue:
                        super().send_continue()
                else:
                    self._refuse(status, headers, body)
        except Exception:
            self.will_close = True
            if self.connected:
                raise
        finally:
            self._asking = False
            self.server.pull_trigger()

    def _call_site(self, failure: OSError | None) -> tuple[str, dict[str, str], bytes]:
        bodiless = copy(self.request)
        bodiless.body_rcv = None
        environ: Any = WSGITask(self, bodiless).get_environment()
        environ |= {HEADERS_ONLY: failure, "CONTENT_LENGTH": str(self._size())}
        started: list[Any] = []
        answer = self.server.application(environ, lambda *head: started.extend(head))
        try:
            body = b"".join(answer)
        finally:
            answer.close()
        return started[0], dict(started[1]), body

    def _refuse(self, status: str, headers: dict[str, str], body: bytes) -> None:
        self._refused = True
        refused, self.request = self.request, None
        headers |= {"Content-Length": str(len(body)), "Connection": "close"}
        lines = [f"HTTP/1.1 {status}", *(f"{name}: {value}" for name, value in headers.items())]
        self.write_soon("\r\n".join([*lines, "", ""]).encode("latin-1") + body)
        # Closing a file on a full disk fails, though the file is gone afterwards.
        with suppress(OSError):
            refused.close()


def _has_room_to_spool() -> bool:
    try:
        return shutil.disk_usage(tempfile.gettempdir()).free > _DISK_RESERVE_BYTES
    except OSError:
        return False


class _Task:
    """Work in the shape that waitress's threads take. A server that stops first cancels it."""

    def __init__(self, work: Callable[[], None], cancel: Callable[[], None] = lambda: None) -> None:
        self.service, self.cancel = work, cancel

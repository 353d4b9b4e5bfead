"""The site behind a PgBouncer that the test starts on this machine."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.servers import DATABASE_URL, Installation, needs_postgresql, wait_for
from tests.whole_loop import go_through_the_loop

PGBOUNCER = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")

pytestmark = [
    pytest.mark.slow,
    needs_postgresql,
    pytest.mark.skipif(not PGBOUNCER, reason="PgBouncer is not installed"),
]

CONFIGURATION = """
[databases]
* = host={host} port={port} user={user} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {listen_port}
unix_socket_dir =
auth_type = any
pool_mode = {mode}
; Each transaction gets another server connection than the last, as on a busy site.
server_round_robin = 1
min_pool_size = 3
"""


@contextmanager
def pgbouncer(folder, mode):
    """Its host and port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with psycopg.connect(DATABASE_URL) as direct:
        server = {name: getattr(direct.info, name) for name in ("host", "port", "user")}
        server["password"] = f"password='{direct.info.password}'" if direct.info.password else ""
    file, log = folder / "pgbouncer.ini", folder / "pgbouncer.log"
    file.write_text(CONFIGURATION.format(listen_port=port, mode=mode, **server))
    # It refuses to run as root.
    command = [PGBOUNCER, *(["--user=nobody"] if os.geteuid() == 0 else []), file]
    with log.open("w") as output, subprocess.Popen(command, stderr=output) as process:
        try:
            wait_for(lambda: "process up" in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            yield f"127.0.0.1:{port}"
        finally:
            process.kill()


@pytest.mark.parametrize("mode", ["session", "transaction"])
def test_the_whole_loop_works(tmp_path, mode):
    with pgbouncer(tmp_path, mode) as address, Installation(tmp_path, redis_url=None) as site:
        direct = urlsplit(site.environment["DATABASE_URL"])
        site.environment["DATABASE_URL"] = direct._replace(netloc=address).geturl()
        site.serve()
        go_through_the_loop(site)

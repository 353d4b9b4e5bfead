"""The product as users run it: real processes on a store of their own, on this machine."""

import os
import re
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

DATABASE_URL = os.environ.get("DATABASE_URL")
REDIS_URL = os.environ.get("REDIS_URL")
ROOT = Path(__file__).resolve().parents[1]

needs_postgresql = pytest.mark.skipif(not DATABASE_URL, reason="DATABASE_URL is not set")
needs_redis = pytest.mark.skipif(not REDIS_URL, reason="REDIS_URL is not set")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


class Installation:
    """Embedded, or on the PostgreSQL and Redis that the test run was given."""

    def __init__(self, folder, database_url=DATABASE_URL, redis_url=REDIS_URL, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.name = f"narrower_test_{uuid.uuid4().hex[:12]}"
        self.processes = []
        self.interpreter, self._directory = sys.executable, ROOT
        self.url = self.password = None
        unset = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE")
        self.environment = {key: value for key, value in os.environ.items() if key not in unset}
        self.environment |= {"NARROWER_HOME": str(self.folder / "home"), **settings}
        self._database_url = database_url
        if database_url:
            self._execute(f"CREATE DATABASE {self.name}")
            address = urlsplit(database_url)._replace(path=f"/{self.name}")
            self.environment["DATABASE_URL"] = address.geturl()
        if redis_url:
            self.environment |= {"REDIS_URL": redis_url, "NARROWER_QUEUE": self.name}

    def run(self, *arguments, stdin=None, check=True):
        """Run `narrower` with these arguments."""
        command = [self.interpreter, "-m", "curation.cli", *map(str, arguments)]
        result = subprocess.run(
            command, env=self.environment, cwd=ROOT, input=stdin, capture_output=True, text=True
        )
        assert result.returncode == 0 or not check, result.stderr
        return result

    def python(self, code):
        """Run code with the store open, and return what it prints."""
        code = f"from curation.cli.store import open_store; open_store()\n{code}"
        return subprocess.check_output(
            [self.interpreter, "-c", code], env=self.environment, cwd=ROOT, text=True
        )

    def start_in(self, directory):
        """Start servers there. As with the `narrower` script, Python does not import from it."""
        self._directory = directory

    def serve(self, *arguments, module="curation.cli"):
        """Start the site, and on Redis a worker too."""
        server = self.start_server(*arguments, module=module)
        if "REDIS_URL" in self.environment:
            self.start_worker()
        return server

    def start_server(self, *arguments, module="curation.cli"):
        server, log = self._start(module, "serve", "--port", "0", *arguments)
        found = wait_for(lambda: re.search(r"running at (\S+)\n", log.read_text()) or server.poll())
        assert server.poll() is None, log.read_text()
        self.url = found[1]
        if password := re.search(r"with the password (\S+)", log.read_text()):
            self.password = password[1]
        return server

    def start_worker(self):
        options = ("--concurrency=1", "--without-gossip", "--without-mingle")
        return self._start("celery", "-A", "curation", "worker", *options)[0]

    def _start(self, *command):
        log = self.folder / f"process-{len(self.processes)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [self.interpreter, *([] if self._directory == ROOT else ["-P"]), "-m", *command],
                env=self.environment,
                cwd=self._directory,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        self.processes.append(process)
        return process, log

    def kill(self, process):
        """`kill -9` a process that this installation started, with its group."""
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def logs(self):
        return "".join(log.read_text() for log in sorted(self.folder.glob("process-*.log")))

    def _execute(self, statement):
        with psycopg.connect(self._database_url, autocommit=True) as connection:
            connection.execute(statement)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            self.kill(process)
        if self._database_url:
            self._execute(f"DROP DATABASE {self.name} WITH (FORCE)")

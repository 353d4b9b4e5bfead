"""Running whole commands on a scratch store, and printing how they compare."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryFile
from threading import TIMEOUT_MAX, Timer
from typing import Any, NamedTuple

from tests.servers import ROOT, Installation


class Checkout(NamedTuple):
    """A copy of Narrower's source, which runs in its own `.venv` if it has one."""

    root: Path

    @property
    def python(self) -> str:
        own = self.root / ".venv" / "bin" / "python"
        return str(own) if self.root != ROOT and own.exists() else sys.executable


HERE = Checkout(ROOT)


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    lines: int
    last_line: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s (CPU {self.cpu_seconds:.2f} s, {self.megabytes:,.0f} MB)"


class TooSlow(Exception):
    """A command was stopped at its time limit. The message says so, with its memory until then."""


def run_python(
    *arguments: object,
    environment: Mapping[str, str] | None = None,
    checkout: Checkout = HERE,
    limit: float | None = None,
) -> Run:
    """Run Python in a checkout, for at most `limit` seconds.

    A child's peak memory is never below its parent's, so this process must stay small.
    """
    command = [checkout.python, *map(str, arguments)]
    environment = {**(environment or os.environ), "PYTHONPATH": str(checkout.root)}
    with TemporaryFile() as output, TemporaryFile() as errors:
        start = time.perf_counter()
        child = subprocess.Popen(
            command, env=environment, cwd=checkout.root, stdout=output, stderr=errors
        )
        stopper = Timer(limit or TIMEOUT_MAX, os.kill, (child.pid, signal.SIGKILL))
        stopper.start()
        try:
            _, child.returncode, usage = os.wait4(child.pid, 0)
        finally:
            stopper.cancel()
        seconds = time.perf_counter() - start
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        output.seek(0)
        errors.seek(0)
        if child.returncode and limit and seconds >= limit:
            raise TooSlow(f"stopped after {limit:.0f} s ({megabytes:,.0f} MB)")
        if child.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{errors.read().decode()}")
        lines, last = 0, b""
        for last in output:  # noqa: B007
            lines += 1
    return Run(seconds, usage.ru_utime + usage.ru_stime, megabytes, lines, last.decode())


def peer(*arguments: object) -> Run:
    return run_python("-m", "benchmarks.scale.peers", *arguments)


def median(work: Callable[[], Run], runs: int) -> Run:
    return sorted(work() for _ in range(runs))[runs // 2]


class Store(Installation):
    """A scratch store of one checkout. A command raises `TooSlow` after `limit` seconds."""

    def __init__(
        self, *arguments: Any, checkout: Checkout = HERE, limit: float | None = None
    ) -> None:
        super().__init__(*arguments)
        self.checkout, self._limit = checkout, limit

    def __enter__(self) -> "Store":
        # An installed package has its bytecode, and would not be compiled for each command.
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        # The first command on a new store makes its tables, and may take as long as it needs.
        first = "-m", "curation.cli", "kb", "list"
        run_python(*first, environment=self.environment, checkout=self.checkout)
        return self

    @property
    def database(self) -> str:
        return "PostgreSQL" if "DATABASE_URL" in self.environment else "SQLite"

    @property
    def title(self) -> str:
        """The database and, unless it is this one, the checkout."""
        return self.database + ("" if self.checkout == HERE else f", {self.checkout.root.name}")

    def probe_queue(self, *arguments: object) -> Any:
        """What a function of `queue_probes` returns."""
        return json.loads(self._python("-m", "benchmarks.scale.queue_probes", *arguments).last_line)

    def timed(self, *arguments: object) -> Run:
        """Run `narrower` with these arguments."""
        return self._python("-m", "curation.cli", *arguments)

    def site(self, *arguments: object) -> Run:
        """Run a function of `site_work`, which does what the site and its worker would."""
        return self._python("-P", Path(__file__).with_name("site_work.py"), *arguments)

    def _python(self, *arguments: object) -> Run:
        return run_python(
            *arguments, environment=self.environment, checkout=self.checkout, limit=self._limit
        )

    def probe(self, *arguments: object) -> Any:
        """What a function of `probes` returns."""
        run = self._python("-m", "benchmarks.scale.probes", *arguments)
        return json.loads(run.last_line)

    def probe_values(self, *arguments: object) -> Any:
        """The same for `value_probes`."""
        return json.loads(self._python("-m", "benchmarks.scale.value_probes", *arguments).last_line)


def report(work: str, figures: object, goal: str = "", met: bool = True) -> None:
    verdict = f"  [{goal}: {'met' if met else 'MISSED'}]" if goal else ""
    print(f"  {work:<38}{figures}{verdict}", flush=True)

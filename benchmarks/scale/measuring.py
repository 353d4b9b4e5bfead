"""Running whole commands on a scratch store, and printing how they compare."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from tempfile import TemporaryFile
from typing import Any, NamedTuple

from tests.servers import ROOT, Installation


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    lines: int
    last_line: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s (CPU {self.cpu_seconds:.2f} s, {self.megabytes:,.0f} MB)"


def run_module(*arguments: object, environment: Mapping[str, str] | None = None) -> Run:
    """A child's peak memory is never below its parent's, so this process must stay small."""
    command = [sys.executable, "-m", *map(str, arguments)]
    with TemporaryFile() as output, TemporaryFile() as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, env=environment, cwd=ROOT, stdout=output, stderr=errors)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if child.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{errors.read().decode()}")
        lines, last = 0, b""
        for last in output:  # noqa: B007
            lines += 1
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Run(seconds, usage.ru_utime + usage.ru_stime, megabytes, lines, last.decode())


def peer(*arguments: object) -> Run:
    return run_module("benchmarks.scale.peers", *arguments)


def median(work: Callable[[], Run], runs: int) -> Run:
    return sorted(work() for _ in range(runs))[runs // 2]


class Store(Installation):
    def __enter__(self) -> "Store":
        # An installed package has its bytecode, and would not be compiled for each command.
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        self.run("kb", "list")  # The first command on a new store makes its tables.
        return self

    @property
    def database(self) -> str:
        return "PostgreSQL" if "DATABASE_URL" in self.environment else "SQLite"

    def timed(self, *arguments: object) -> Run:
        return run_module("curation.cli", *arguments, environment=self.environment)

    def probe(self, *arguments: object) -> Any:
        """What a function of `probes` returns."""
        run = run_module("benchmarks.scale.probes", *arguments, environment=self.environment)
        return json.loads(run.last_line)


def report(work: str, figures: object, goal: str = "", met: bool = True) -> None:
    verdict = f"  [{goal}: {'met' if met else 'MISSED'}]" if goal else ""
    print(f"  {work:<36}{figures}{verdict}", flush=True)

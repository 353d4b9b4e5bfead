"""Reading in a child process, so that a crash or a greedy file ends only that read.

multiprocessing cannot start the child, as it denies children to daemons such as Celery's workers.
"""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from tempfile import TemporaryFile
from typing import IO

from narrower.errors import BadInput
from narrower.progress import Progress, silent
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.reader import read
from narrower.rdf.reading.sources import File, Source, is_file, name_of

_QUIET_SECONDS = 1


def read_isolated(
    *sources: Source,
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
) -> Dataset:
    """As `read`, but in a process that is held to `limits.memory_bytes`.

    `progress` is called at least once a second, and ends the process by raising.
    """
    limits = limits or Limits.from_environment()
    portable = [source if is_file(source) else read(source) for source in sources]
    with TemporaryFile() as log:
        with _child(log) as connection:
            with suppress(ConnectionError):  # A child that is gone is noticed below.
                connection.send((portable, base, dict(contexts or {}), limits))
            outcome = _outcome(connection, progress)
        if isinstance(outcome, Dataset):
            return outcome
        names = ", ".join(name_of(source) for source in sources if is_file(source))
        raise outcome or _explain_death(names, log, limits)


@contextmanager
def _child(log: IO[bytes]) -> Iterator[Connection]:
    ours, theirs = Pipe()
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(sys.path),
        # numpy would set memory aside for a thread on every core, and use up the cap.
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = [sys.executable, "-P", "-m", "narrower.rdf.reading.child", str(theirs.fileno())]
    with theirs:
        process = subprocess.Popen(
            command, pass_fds=[theirs.fileno()], stdout=log, stderr=log, env=environment
        )
    with ours, process:
        try:
            yield ours
        finally:
            process.kill()


def _outcome(connection: Connection, progress: Progress) -> Dataset | BadInput | None:
    """What the child ends with, or None if it dies first."""
    stage, done = "Reading", 0.0
    while True:
        if connection.poll(_QUIET_SECONDS):
            try:
                message = connection.recv()
            except (EOFError, OSError):
                return None
            if isinstance(message, Dataset | BadInput):
                return message
            stage, done = message
        progress(stage, done)


def _explain_death(names: str, log: IO[bytes], limits: Limits) -> BadInput:
    log.seek(0)
    output = log.read().decode(errors="replace")
    # Python's words and Rust's.
    if "MemoryError" in output or "memory allocation" in output:
        return limits.out_of_memory(names)
    error = BadInput(f"The reader crashed on {names}. It may be broken, or too large for memory.")
    error.add_note(output[-4000:])
    return error

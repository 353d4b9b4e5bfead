"""Reading in a child process, so that a crash or a greedy file ends only that read.

multiprocessing cannot start the child, as it denies children to daemons such as Celery's workers.
"""

import pickle
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory, TemporaryFile
from threading import Thread
from typing import IO, TypeAlias

from narrower.errors import BadInput
from narrower.processes import start_module
from narrower.progress import Progress, silent
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.reader import read
from narrower.rdf.reading.sources import STANDARD_INPUT, File, NamedFile, Source, is_file, name_of

_QUIET_SECONDS = 1

_Outcome: TypeAlias = list[Dataset] | BadInput | None
"""What the child ends with, or None if it dies first."""
_Messages: TypeAlias = SimpleQueue[tuple[str, float] | _Outcome]


def read_isolated(
    *sources: Source,
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
) -> Dataset:
    """As `read`, but in a process of its own. Linux holds it to `limits.memory_bytes`.

    `progress` is called at least once a second, and ends the process by raising.
    """
    [dataset] = _in_child(sources, base, contexts, limits, progress, apart=False)
    return dataset


def read_each_isolated(
    *sources: Source,
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
) -> list[Dataset]:
    """As `read_isolated`, with a dataset for each source."""
    return _in_child(sources, base, contexts, limits, progress, apart=True)


def _in_child(
    sources: Sequence[Source],
    base: str | None,
    contexts: Mapping[str, File] | None,
    limits: Limits | None,
    progress: Progress,
    *,
    apart: bool,
) -> list[Dataset]:
    limits = limits or Limits.from_environment()
    with ExitStack() as stack:
        portable = [_for_child(source, stack) for source in sources]
        log = stack.enter_context(TemporaryFile())
        with _child((portable, base, dict(contexts or {}), limits, apart), log) as messages:
            outcome = _outcome(messages, progress)
        if isinstance(outcome, list):
            return outcome
        names = ", ".join(name_of(source) for source in sources if is_file(source))
        raise outcome or _explain_death(names, log, limits)


def _for_child(source: Source, stack: ExitStack) -> File | Dataset:
    """The source in a form that another process can read."""
    if not is_file(source):
        return read(source)
    if source != STANDARD_INPUT:
        return source
    copy = Path(stack.enter_context(TemporaryDirectory()), "input")
    with copy.open("wb") as stream:
        shutil.copyfileobj(sys.stdin.buffer, stream)
    return NamedFile(name_of(source), copy)


@contextmanager
def _child(request: object, log: IO[bytes]) -> Iterator[_Messages]:
    """Start the child, and give the queue in which its messages arrive.

    A thread fills the queue, because Windows cannot wait on a pipe with a timeout.
    """
    # numpy would set memory aside for a thread on every core, and use up the cap.
    variables = {"OPENBLAS_NUM_THREADS": "1"}
    messages: _Messages = SimpleQueue()
    pickled = pickle.dumps(request, pickle.HIGHEST_PROTOCOL)
    process = start_module(
        "narrower.rdf.reading.child", variables, stdout=subprocess.PIPE, stderr=log
    )
    thread = Thread(target=_exchange, args=(process, pickled, messages), daemon=True)
    try:
        thread.start()
        yield messages
    finally:
        process.kill()
        thread.join()
        process.communicate()


def _exchange(process: subprocess.Popen[bytes], request: bytes, messages: _Messages) -> None:
    assert process.stdin
    assert process.stdout
    try:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            process.stdin.write(request)
            process.stdin.flush()
            while True:
                messages.put(pickle.load(process.stdout))
    finally:
        messages.put(None)


def _outcome(messages: _Messages, progress: Progress) -> _Outcome:
    stage, done = "Reading", 0.0
    while True:
        with suppress(Empty):
            message = messages.get(timeout=_QUIET_SECONDS)
            if not isinstance(message, tuple):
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

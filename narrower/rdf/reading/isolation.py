"""Reading in a child process, so that a crash or a greedy file ends only that read.

multiprocessing cannot start the child, as it denies children to daemons such as Celery's workers.
"""

import pickle
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory, TemporaryFile
from threading import Thread
from typing import IO, Any, TypeAlias, TypeVar, cast

from narrower.errors import BadInput
from narrower.processes import start_module
from narrower.progress import Progress, silent
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.reader import read, read_each
from narrower.rdf.reading.sources import STANDARD_INPUT, File, NamedFile, Source, is_file, name_of

_QUIET_SECONDS = 1

T = TypeVar("T")

_Outcome: TypeAlias = list[Any] | BadInput | None
"""A list that holds the child's result, or its refusal, or None if it dies first."""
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
    return _read_in_child(read, sources, base, contexts, limits, progress)


def read_each_isolated(
    *sources: Source,
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
) -> list[Dataset]:
    """As `read_isolated`, with a dataset for each source."""
    return _read_in_child(read_each, sources, base, contexts, limits, progress)


def run_isolated(work: Callable[..., T], names: str, limits: Limits, progress: Progress) -> T:
    """What `work(progress=…)` gives in a process of its own. `names` are those of its files."""
    with TemporaryFile() as log:
        with _child((work, limits), log) as messages:
            outcome = _outcome(messages, progress)
        if isinstance(outcome, list):
            return cast(T, outcome[0])
        raise outcome or _explain_death(names, log, limits)


def _read_in_child(
    reader: Callable[..., T],
    sources: Sequence[Source],
    base: str | None,
    contexts: Mapping[str, File] | None,
    limits: Limits | None,
    progress: Progress,
) -> T:
    limits = limits or Limits.from_environment()
    names = ", ".join(name_of(source) for source in sources if is_file(source))
    with ExitStack() as stack:
        portable = [_for_child(source, stack) for source in sources]
        work = partial(reader, *portable, base=base, contexts=dict(contexts or {}), limits=limits)
        return run_isolated(work, names, limits, progress)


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

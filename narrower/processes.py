"""Starting one of our own modules as a child process, in ways that every system has."""

import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from threading import Thread
from typing import Any, BinaryIO


def start_module(
    name: str, variables: Mapping[str, str] | None = None, **options: Any
) -> subprocess.Popen[bytes]:
    """Run the module with a pipe as its standard input. `options` are those of `Popen`.

    The child imports from where this process does. `-P` keeps Python from adding the working
    directory, where a user's own `celery.py` or `numpy.py` may lie.
    """
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **(variables or {})}
    command = [sys.executable, "-P", "-m", name]
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, **options)


def pipe_from_parent() -> BinaryIO:
    """In the child, move the pipe from standard input to a descriptor of its own, and return it.

    On Windows, loading an extension module hangs while another thread waits on standard input.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    return pipe


def exit_with_parent(pipe: BinaryIO) -> None:
    """End this process when the pipe closes, which it does however the parent ends."""

    def watch() -> None:
        os.read(pipe.fileno(), 1)
        os._exit(0)

    Thread(target=watch, daemon=True).start()


def lower_limit(name: str, ceiling: int) -> None:
    """Lower a limit where the system can. Windows has no limits, and macOS refuses some."""
    with suppress(ImportError, AttributeError, OSError, ValueError, OverflowError):
        import resource

        kind = getattr(resource, name)
        soft, hard = resource.getrlimit(kind)
        if soft == resource.RLIM_INFINITY or ceiling < soft:
            resource.setrlimit(kind, (ceiling, hard))

"""The process that `run_isolated` starts.

It takes one pickled request from standard input, and writes pickled messages to standard output:
any number of progress reports, and then a list with the result, or a refusal.
"""

import os
import pickle
from contextlib import suppress

from narrower.errors import BadInput
from narrower.processes import exit_with_parent, pipe_from_parent


def serve() -> None:
    requests, messages = pipe_from_parent(), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must go to the log, and not among the messages.
    work, limits = pickle.load(requests)
    exit_with_parent(requests)
    _lower_limit("RLIMIT_CORE", 0)
    _lower_limit("RLIMIT_DATA", limits.memory_bytes)

    def send(message: object) -> None:
        pickle.dump(message, messages, pickle.HIGHEST_PROTOCOL)
        messages.flush()

    def progress(stage: str, done: float) -> None:
        send((stage, done))

    try:
        result = work(progress=progress)
    except BadInput as refusal:
        send(refusal)
    else:
        send([result])


def _lower_limit(name: str, ceiling: int) -> None:
    """Lower a limit where the system can. Windows has no limits, and macOS refuses some."""
    with suppress(ImportError, AttributeError, OSError, ValueError, OverflowError):
        import resource

        kind = getattr(resource, name)
        soft, hard = resource.getrlimit(kind)
        if soft == resource.RLIM_INFINITY or ceiling < soft:
            resource.setrlimit(kind, (ceiling, hard))


if __name__ == "__main__":
    serve()

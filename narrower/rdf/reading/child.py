"""The process that `run_isolated` starts.

It takes one pickled request from standard input, and writes pickled messages to standard output:
any number of progress reports, and then a list with the result, or a refusal.
"""

import os
import pickle

from narrower.errors import BadInput
from narrower.processes import exit_with_parent, lower_limit, pipe_from_parent


def serve() -> None:
    requests, messages = pipe_from_parent(), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must go to the log, and not among the messages.
    work, limits = pickle.load(requests)
    exit_with_parent(requests)
    lower_limit("RLIMIT_CORE", 0)
    lower_limit("RLIMIT_DATA", limits.memory_bytes)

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


if __name__ == "__main__":
    serve()

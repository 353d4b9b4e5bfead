"""The process that `read_isolated` starts. Its one argument is its end of the connection."""

import os
import resource
import sys
from multiprocessing.connection import Connection
from threading import Thread

from narrower.errors import BadInput
from narrower.rdf.reading.reader import read


def serve(connection: Connection) -> None:
    sources, base, contexts, limits = connection.recv()
    Thread(target=_exit_with_parent, args=[connection], daemon=True).start()
    _lower(resource.RLIMIT_CORE, 0)
    _lower(resource.RLIMIT_DATA, limits.memory_bytes)

    def progress(stage: str, done: float) -> None:
        connection.send((stage, done))

    try:
        dataset = read(*sources, base=base, contexts=contexts, limits=limits, progress=progress)
    except BadInput as refusal:
        connection.send(refusal)
    else:
        connection.send(dataset)


def _exit_with_parent(connection: Connection) -> None:
    """The parent sends nothing more, so the wait ends only when it is gone, however it went."""
    connection.poll(None)
    os._exit(1)


def _lower(kind: int, ceiling: int) -> None:
    soft, hard = resource.getrlimit(kind)
    if soft == resource.RLIM_INFINITY or ceiling < soft:
        resource.setrlimit(kind, (ceiling, hard))


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))

"""Writing a command's result to a file."""

import os
from collections.abc import Generator
from contextlib import closing, suppress
from pathlib import Path
from uuid import uuid4

from curation.cli.terminal import print_bytes
from narrower.errors import Refusal


def save(chunks: Generator[bytes, None, None], file: str) -> None:
    """Write the chunks to a file or, for `-`, to standard output.

    A file that was there stays until the new one is whole.
    """
    with closing(chunks):
        if file == "-":
            print_bytes(chunks)
            return
        try:
            _write(chunks, Path(file))
        except OSError as error:
            raise Refusal(f"{file} cannot be written: {error.strerror}.") from None


def _write(chunks: Generator[bytes, None, None], path: Path) -> None:
    if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
        with path.open("wb") as stream:
            stream.writelines(chunks)
        return
    target = path.resolve()
    partial = target.with_name(f".{uuid4().hex}.partial")
    try:
        with partial.open("xb") as stream:
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()

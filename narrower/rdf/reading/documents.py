"""One file on its way through the reader."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from tempfile import TemporaryFile
from typing import IO, Self

from narrower.errors import BadInput

CHUNK_BYTES = 2**20
_LONGEST_MATCH = 256


class OtherKindOfFile(BadInput):
    """A file that is not broken, but is something else than was asked for."""


@dataclass(frozen=True)
class OpenedFile:
    """Bytes that can be read again and again, under the name that their user knows."""

    name: str
    stream: IO[bytes]
    warnings: tuple[str, ...] = ()

    def size(self) -> int:
        return self.stream.seek(0, os.SEEK_END)

    def rewound(self) -> IO[bytes]:
        self.stream.seek(0)
        return self.stream

    def head(self, size: int = CHUNK_BYTES) -> bytes:
        return self.rewound().read(size)

    def text(self) -> str:
        return self.rewound().read().decode()

    def chunks(self) -> Iterator[bytes]:
        stream = self.rewound()
        return iter(lambda: stream.read(CHUNK_BYTES), b"")

    def find_all(self, pattern: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
        """Each match of a short pattern, without holding the whole file."""
        rest = b""
        for chunk in self.chunks():
            window = rest + chunk
            cut = max(len(window) - _LONGEST_MATCH, 0)
            yield from (match for match in pattern.finditer(window) if match.start() < cut)
            rest = window[cut:]
        yield from pattern.finditer(rest)

    @contextmanager
    def rewritten(self, chunks: Iterable[bytes]) -> Iterator[Self]:
        """This document with other content, in a file that is gone even if the process dies."""
        with TemporaryFile() as copy:
            copy.writelines(chunks)
            yield replace(self, stream=copy)

    def place(self, line: int | None = None) -> str:
        return f"{self.name}, line {line}" if line else self.name

    def fault(self, cause: str, line: int | None = None) -> BadInput:
        # A cause may quote the file, and a control character would garble the user's terminal.
        printable = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in cause)
        return BadInput(f"{self.place(line)}: {printable.rstrip('.')}.")

    def other_kind(self, cause: str) -> OtherKindOfFile:
        return OtherKindOfFile(f"{self.name}: {cause}.")

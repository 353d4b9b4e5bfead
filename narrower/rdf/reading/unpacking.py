"""Taking files out of gzip, bzip2, xz and zip, known by their first bytes."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BufferedIOBase
from pathlib import PurePosixPath
from typing import IO

from narrower.rdf.reading.documents import CHUNK_BYTES, OpenedFile
from narrower.rdf.reading.limits import Limits

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
# zipfile reports a password as RuntimeError, an unknown method as its subclass NotImplementedError,
# and a bad offset or name as ValueError.
_DAMAGE = (OSError, RuntimeError, ValueError, lzma.LZMAError, zipfile.BadZipFile, zlib.error)
_MOST_LAYERS = 3


class Unpacker:
    """Unpacks one file. All that comes out of it, in any layer, counts towards the limits."""

    def __init__(self, packed: OpenedFile, limits: Limits) -> None:
        self._packed = packed
        self._limits = limits
        self._consumed = 0
        self._produced = 0

    def documents(self) -> Iterator[OpenedFile]:
        """The plain files. Each is open only until the next is asked for."""
        size = self._packed.size()
        self._limits.check_size(self._packed.name, size, size)
        return self._unpack(self._packed, layers=0)

    def _unpack(self, document: OpenedFile, layers: int) -> Iterator[OpenedFile]:
        if layers > _MOST_LAYERS:
            raise document.fault("it is packed too many times over. Unpack it first")
        head = document.head(8)
        if head.startswith(ZIP_SIGNATURES):
            yield from self._members(document, layers)
            return
        for signature, decompress in _DECOMPRESSORS.items():
            if head.startswith(signature):
                content = self._content(document, decompress(document.rewound()))
                with document.rewritten(content) as inner:
                    yield from self._unpack(inner, layers + 1)
                return
        yield document

    def _members(self, document: OpenedFile, layers: int) -> Iterator[OpenedFile]:
        with _reporting_damage(document):
            archive = zipfile.ZipFile(document.rewound())
        if "[Content_Types].xml" in (names := archive.namelist()):
            what = "a workbook" if "xl/workbook.xml" in names else "an Office document"
            if not layers:
                raise document.other_kind(f"this is {what}, not RDF")
            yield document
            return
        for member in archive.infolist():
            if member.filename.endswith("/") or _is_hidden(member.filename):
                continue
            named = replace(document, name=f"{document.name}/{member.filename}")
            if member.flag_bits & 1:
                raise named.fault("it is protected by a password. Unpack it first")
            with _reporting_damage(named):
                stream = archive.open(member)
            with named.rewritten(self._content(named, stream)) as inner:
                yield from self._unpack(inner, layers + 1)

    def _content(self, document: OpenedFile, stream: IO[bytes] | BufferedIOBase) -> Iterator[bytes]:
        with stream, _reporting_damage(document):
            while chunk := stream.read(CHUNK_BYTES):
                self._produced += len(chunk)
                # Measured against what was read so far, a bomb shows in its first megabytes.
                self._consumed = max(self._consumed, self._packed.stream.tell())
                self._limits.check_size(self._packed.name, self._produced, self._consumed)
                yield chunk


def _is_hidden(member: str) -> bool:
    """Whether this is one of the files that an operating system slips into an archive."""
    path = PurePosixPath(member)
    return path.name.startswith(".") or "__MACOSX" in path.parts


@contextmanager
def _reporting_damage(document: OpenedFile) -> Iterator[None]:
    try:
        yield
    except EOFError as error:
        raise document.fault("the compressed file is cut short. Fetch it again") from error
    except _DAMAGE as error:
        raise document.fault(f"it cannot be unpacked; it may be cut short ({error})") from error

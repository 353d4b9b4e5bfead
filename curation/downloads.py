"""Files for people to save, streamed."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

_SPOOL_IN_MEMORY = 8 << 20
_CHUNK_BYTES = 1 << 20


def download(
    chunks: Iterable[bytes], filename: str, media_type: str, *, spool: bool = False
) -> StreamingHttpResponse:
    """A response that streams the chunks as a file to save.

    A refusal before the first chunk is raised here, ahead of the headers.

    `spool` is for sources that can refuse later than that; RDF/XML always can.
    """
    stream = _Stream(_spooled(chunks) if spool or media_type == "application/rdf+xml" else chunks)
    charset = "; charset=utf-8" if media_type.startswith("text/") else ""
    disposition = content_disposition_header(as_attachment=True, filename=filename)
    return StreamingHttpResponse(
        stream, content_type=media_type + charset, headers={"Content-Disposition": disposition}
    )


class _Stream:
    """Chunks of which the first has been read already, and whose source can be closed.

    Django calls `close` when the response ends, even if the client left before its start. That ends
    the read transaction that the source may hold.
    """

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._rest = iter(chunks)
        self._first = next(self._rest, b"")

    def __iter__(self) -> Iterator[bytes]:
        yield self._first
        yield from self._rest

    def close(self) -> None:
        if close := getattr(self._rest, "close", None):
            close()


def _spooled(chunks: Iterable[bytes]) -> Iterator[bytes]:
    with ExitStack() as stack:
        file = stack.enter_context(SpooledTemporaryFile(_SPOOL_IN_MEMORY))
        if close := getattr(chunks, "close", None):
            stack.callback(close)
        for chunk in chunks:
            file.write(chunk)
        file.seek(0)
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk

"""Large values that are always fetched whole lie in one column, as compressed JSON."""

import json
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))
_LINES_AT_ONCE = 10_000


def pack(value: object) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":")).encode(), level=3)


def unpack(packed: bytes | memoryview) -> Any:
    return json.loads(zlib.decompress(packed))


def pack_lines(members: Mapping[str, Any]) -> bytes:
    """As `pack`, with the members in order and one to a line, so that `Lines` can find each."""
    return zlib.compress(_in_lines(members), level=3)


class Lines(Mapping[str, Any]):
    """A packed JSON object, of which a member is decoded only when it is asked for.

    Half a million members then take the memory of their text, and no time to decode.
    """

    def __init__(self, packed: bytes | memoryview) -> None:
        text = zlib.decompress(packed)
        self._text = text if text.startswith(b"{\n") else _in_lines(json.loads(text))
        breaks = np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n"))
        self._starts = array("q", (breaks + 1).astype(np.int64).tobytes())
        """Of each member's line, and of the closing brace."""

    def __getitem__(self, key: str) -> Any:
        text, starts, name = self._text, self._starts, _encoded(key) + b":"
        size = len(name)
        line = bisect_left(starts, name, hi=len(self), key=lambda start: text[start : start + size])
        if not text.startswith(name, starts[line]):
            raise KeyError(key)
        return json.loads(text[starts[line] + size : starts[line + 1]].rstrip(b",\n"))

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __iter__(self) -> Iterator[str]:
        return (key for key, _ in self.members())

    def members(self) -> Iterator[tuple[str, Any]]:
        """All keys with their values, several times faster than asking for each."""
        for first in range(0, len(self), _LINES_AT_ONCE):
            start, end = self._starts[first], self._starts[min(first + _LINES_AT_ONCE, len(self))]
            yield from json.loads(b"{%b}" % self._text[start:end].rstrip(b",\n")).items()

    def differing_from(self, other: "Lines") -> list[str]:
        """Its keys for which the other has not the same value. Equal members are not decoded."""
        own, others = (
            {*each._text.replace(b",\n", b"\n").split(b"\n")[1:-1]} for each in (self, other)
        )
        return list(json.loads(b"{%b}" % b",".join(own - others)))


def _in_lines(members: Mapping[str, Any]) -> bytes:
    lines = sorted(b"%b:%b" % (_encoded(key), _encoded(value)) for key, value in members.items())
    return b"{\n%b\n}" % b",\n".join(lines) if lines else b"{\n}"


def _encoded(value: object) -> bytes:
    return _ENCODER.encode(value).encode(errors="surrogatepass")

"""Files that people write by hand, such as shapes and queries, held as they were written."""

import codecs
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, Self

from narrower.rdf.dataset import Dataset
from narrower.rdf.mentions import Mention, is_sparql, mentions
from narrower.rdf.reading import DEFAULT_BASE, File, NamedFile, read
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.sniffing import Syntax, syntax_of
from narrower.rdf.reading.sources import opened

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_COMPRESSED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ")


class FileContent(NamedTuple):
    name: str
    content: bytes

    @classmethod
    def of(cls, file: File) -> Self:
        with opened(file) as document:
            return cls(document.name, document.rewound().read())

    def statements(
        self, base: str | None = None, contexts: Mapping[str, File] | None = None
    ) -> Dataset:
        with TemporaryDirectory() as folder:
            copy = Path(folder, "copy")
            copy.write_bytes(self.content)
            return read(NamedFile(self.name, copy), base=base, contexts=contexts)


class SourceText:
    """A file's text with its own line endings, and the encoding in which to write it back."""

    def __init__(self, file: FileContent, base: str | None = None) -> None:
        self.name, self._content = file
        self.base = base or DEFAULT_BASE
        self.mark = next((mark for mark in _MARKS if file.content.startswith(mark)), b"")
        self.encoding = _MARKS.get(self.mark) or _unmarked_encoding(file.content)
        try:
            self.text, self._is_text = file.content[len(self.mark) :].decode(self.encoding), True
        except UnicodeDecodeError:
            self.text, self._is_text = "", False
        self.is_sparql = is_sparql(self.text)

    @property
    def why_unreadable(self) -> str:
        """Why `mentions` cannot read it, as the rest of a sentence. Empty if it can."""
        if self._content.startswith(_COMPRESSED):
            return "is compressed"
        if not self._is_text:
            return "is not a text file"
        plain = OpenedFile(self.name, BytesIO(self.text.encode()))
        is_known = self.is_sparql or syntax_of(plain) is Syntax.TURTLE_FAMILY
        return "" if is_known else "is in another syntax"

    def mentions(self) -> Iterator[Mention]:
        return mentions(self.text, self.name, self.base)


def _unmarked_encoding(content: bytes) -> str:
    try:
        content.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"

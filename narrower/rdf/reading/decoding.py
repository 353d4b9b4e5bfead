"""Turning text in any usual encoding and line ending into plain UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import IncrementalNewlineDecoder

from narrower.rdf.reading.documents import OpenedFile

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UNMARKED = {"utf-16-le": rb"(?:[^\0]\0){4}", "utf-16-be": rb"(?:\0[^\0]){4}"}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_BINARY = re.compile(
    rb"%PDF-|\x89PNG|\xff\xd8\xff|\xd0\xcf\x11\xe0|7z\xbc|Rar!|\$HDT"
    rb"""|[^"']*?\0{3}"""  # Text holds NUL only in a quoted value.
)
_BEYOND_ASCII_IN_UTF8 = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")
_WINDOWS = "cp1252"


@contextmanager
def decoded(document: OpenedFile) -> Iterator[OpenedFile]:
    """The document in UTF-8 with no byte order mark.

    If all its lines end alike they now end in LF, so that a value of several lines is the same
    wherever the file was saved. Where endings are mixed, a CR may be data, and stays.
    """
    encoding = _encoding_of(document)
    if encoding == "utf-8" and _is_in_windows_encoding(document):
        encoding = _WINDOWS
        warning = f"{document.name} is not in UTF-8, and was read as Windows-1252."
        document = replace(document, warnings=(*document.warnings, warning))
    foreign_endings = _line_endings(_text(document, encoding)) in ("\r\n", "\r")
    if encoding == "utf-8" and not foreign_endings:
        yield document
        return
    text = _text(document, encoding)
    with document.rewritten(map(str.encode, _with_lf(text) if foreign_endings else text)) as copy:
        yield copy


def _encoding_of(document: OpenedFile) -> str:
    head = document.head(1024)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, pattern in _UNMARKED.items():
        if re.match(pattern, head):
            return encoding
    if _BINARY.match(head):
        raise document.other_kind("this is not a text file, nor one in gzip or zip")
    if declaration := _XML_DECLARATION.match(head):
        return _declared(document, declaration[1].decode())
    return "utf-8"


def _declared(document: OpenedFile, label: str) -> str:
    try:
        "<".encode(label)
    except (LookupError, UnicodeError):
        raise document.fault(f"its encoding, {label}, is unknown. Save it as UTF-8", 1) from None
    encoding = codecs.lookup(label).name
    # The declaration was legible as ASCII, so one that says UTF-16 is left from an earlier save.
    return "utf-8" if encoding.startswith(("utf", "ascii")) else encoding


def _is_in_windows_encoding(document: OpenedFile) -> bool:
    """Whether it has bytes beyond ASCII, and not even one sequence of them is UTF-8."""
    if all(chunk.isascii() for chunk in document.chunks()):
        return False
    return not any(document.find_all(_BEYOND_ASCII_IN_UTF8))


def _text(document: OpenedFile, encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in document.chunks():
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line += error.object.count(b"\n", 0, error.start)
        cause = f"the text is not valid {encoding.removesuffix('-sig').upper()} here"
        raise document.fault(f"{cause}. It may be cut short, or mix encodings", line) from error


def _line_endings(text: Iterable[str]) -> str | tuple[str, ...] | None:
    observer = IncrementalNewlineDecoder(None, translate=False)
    for piece in text:
        observer.decode(piece)
    observer.decode("", final=True)
    return observer.newlines


def _with_lf(text: Iterable[str]) -> Iterator[str]:
    translator = IncrementalNewlineDecoder(None, translate=True)
    yield from map(translator.decode, text)
    yield translator.decode("", final=True)

"""RDF/XML. expat reads the XML, and pyoxigraph reads the RDF in a plain copy of it.

pyoxigraph alone accepts a file that is cut short, expands entities without bound, stumbles on CDATA
and adds namespaces to XML literals. The copy has none of these things.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from io import RawIOBase
from typing import IO, cast

import pyoxigraph as ox

from narrower.progress import part_of
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.documents import Document
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.oxigraph import cause_of, collect, parse
from narrower.rdf.reading.xml_literals import XmlLiteral
from narrower.rdf.reading.xml_parsing import Name, XmlReader
from narrower.rdf.vocabulary import RDF
from narrower.rdf.xml_text import escape_attribute, escape_text

_PARSE_TYPE = f"{RDF}parseType"


def read_rdfxml(document: Document, options: Options) -> Dataset:
    copier = _PlainCopier(document, replace(options, progress=part_of(options.progress, 0, 0.5)))
    with document.rewritten(copier.chunks()) as plain:
        second_half = replace(options, progress=part_of(options.progress, 0.5, 1))
        try:
            dataset = collect(plain, ox.RdfFormat.RDF_XML, second_half)
        except SyntaxError as error:
            raise document.fault(cause_of(error), _line_of_error(plain, options)) from error
    return replace(dataset, prefixes=copier.prefixes)


class _PlainCopier(XmlReader):
    """Writes elements and text again, each element on the line where it was."""

    def __init__(self, document: Document, options: Options) -> None:
        super().__init__(document, options)
        self.prefixes: dict[str, str] = {}
        self._pieces: list[str] = []
        self._declarations = ""
        self._lines_written = 1
        self._literal: XmlLiteral | None = None
        self.parser.StartNamespaceDeclHandler = self._declare
        self.parser.CommentHandler = self._comment

    def chunks(self) -> Iterator[bytes]:
        for _ in self.steps():
            yield "".join(self._pieces).encode()
            self._pieces.clear()

    def start(self, name: Name, attributes: dict[Name, str]) -> None:
        if self._literal:
            self._literal.start(name, attributes)
            return
        tag = f"<{name.written}{self._declarations}"
        self._declarations = ""
        for attribute, value in attributes.items():
            if attribute.iri == _PARSE_TYPE and value not in ("Resource", "Collection", "Triple"):
                self._literal = XmlLiteral()
                tag += f' {attribute.prefix}:datatype="{RDF}XMLLiteral"'
            else:
                tag += f' {attribute.written}="{escape_attribute(value)}"'
        if self._literal and any(a.iri != _PARSE_TYPE and _describes(a) for a in attributes):
            raise self.fault('rdf:parseType="Literal" allows no other attribute than rdf:ID')
        lines_behind = max(self.line - self._lines_written, 0)
        self._lines_written += lines_behind
        self._pieces.append(tag + "\n" * lines_behind + ">")

    def text(self, text: str) -> None:
        if self._literal:
            self._literal.text(text)
        else:
            self._lines_written += text.count("\n")
            self._pieces.append(escape_text(text))

    def end(self, name: Name) -> None:
        if self._literal:
            if self._literal.has_open_element:
                self._literal.end(name)
                return
            content, self._literal = str(self._literal), None
            self.text(content)
        self._pieces.append(f"</{name.written}>")

    def _declare(self, prefix: str | None, namespace: str | None) -> None:
        if self._literal:
            return
        attribute = f"xmlns:{prefix}" if prefix else "xmlns"
        self._declarations += f' {attribute}="{escape_attribute(namespace or "")}"'
        if namespace and prefix != "xml":
            self.prefixes.setdefault(prefix or "", namespace)

    def _comment(self, text: str) -> None:
        if self._literal:
            self._literal.comment(text)


def _describes(attribute: Name) -> bool:
    return attribute.prefix != "xml" and attribute.iri != f"{RDF}ID"


class _LineByLine(RawIOBase):
    """Hands over no more than a line at a time, and so knows which line its reader is on."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._at_line_start = True
        self.line = 0

    def read(self, size: int = -1) -> bytes:
        piece = self._stream.readline(size)
        self.line += self._at_line_start
        self._at_line_start = piece.endswith(b"\n")
        return piece


def _line_of_error(plain: Document, options: Options) -> int | None:
    """pyoxigraph's XML errors have no position, so run into the error again, slowly."""
    lines = _LineByLine(plain.rewound())
    try:
        deque(parse(cast(IO[bytes], lines), ox.RdfFormat.RDF_XML, options), maxlen=0)
    except SyntaxError:
        return lines.line
    return None

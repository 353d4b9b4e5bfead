"""RDF/XML. expat reads the XML, and pyoxigraph reads the RDF in a plain copy of it.

pyoxigraph alone accepts a file that is cut short, expands entities without bound, stumbles on CDATA
and adds namespaces to XML literals. The copy has none of these things. Most files have none either,
so expat only checks them.
"""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from io import RawIOBase
from typing import IO, cast

import pyoxigraph as ox

from narrower.progress import part_of
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.oxigraph import cause_of, collect, parse
from narrower.rdf.reading.xml_literals import XmlLiteral
from narrower.rdf.reading.xml_parsing import XmlName, XmlReader
from narrower.rdf.vocabulary import RDF
from narrower.rdf.xml_text import escape_attribute, escape_text

_PARSE_TYPE = f"{RDF}parseType"
_REFERENCES = (f"{RDF}about", f"{RDF}resource", f"{RDF}datatype")
_PLAIN_PARSE_TYPES = ("Resource", "Collection", "Triple")
_PLAIN_START = re.compile(rb"""<\?xml version=(["'])1\.0\1(?: encoding=\1(?i:utf-8)\1)? ?\?>""")


def read_rdfxml(document: OpenedFile, options: Options) -> Dataset:
    first_half = replace(options, progress=part_of(options.progress, 0, 0.5))
    second_half = replace(options, progress=part_of(options.progress, 0.5, 1))
    # Whatever pyoxigraph finds fault with is explained, or mended, by way of the copy.
    with suppress(_NotPlain, SyntaxError):
        prefixes = _PlainChecker(document, first_half).check()
        return replace(collect(document, ox.RdfFormat.RDF_XML, second_half), prefixes=prefixes)
    copier = _PlainCopier(document, first_half)
    with document.rewritten(copier.chunks()) as plain:
        try:
            dataset = collect(plain, ox.RdfFormat.RDF_XML, second_half)
        except SyntaxError as error:
            raise document.fault(cause_of(error), _line_of_error(plain, options)) from error
    return replace(dataset, prefixes=copier.prefixes)


def plain_xml(document: OpenedFile, options: Options) -> str:
    """Any XML, checked to be whole and within the limits, with its entities expanded."""
    return b"".join(_PlainCopier(document, options).chunks()).decode()


class _NotPlain(Exception):
    pass


class _PlainChecker(XmlReader):
    """Checks the XML, and gives up at the first thing that a copy would put differently."""

    _in_leaf = _comment_in_leaf = False

    def check(self) -> dict[str, str]:
        """Read the whole document and return its prefixes, or raise `_NotPlain`."""
        document, parser = self.document, self.parser
        if not _PLAIN_START.match(document.head(64)) or any(b"\r" in c for c in document.chunks()):
            raise _NotPlain
        parser.CharacterDataHandler, parser.CommentHandler = None, self._comment
        parser.StartDoctypeDeclHandler = parser.StartCdataSectionHandler = self._give_up
        parser.ProcessingInstructionHandler = self._give_up
        deque(self.steps(), maxlen=0)
        return self.prefixes

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._in_leaf, self._comment_in_leaf = True, False
        self.depth += 1
        if self.depth > self.options.limits.nesting:
            raise _NotPlain
        for attribute, value in attributes.items():
            # A space may stand for a line break, which XML replaces and pyoxigraph keeps.
            if " " in value or ("parseType" in attribute and value not in _PLAIN_PARSE_TYPES):
                raise _NotPlain

    def _end(self, name: str) -> None:
        if self._comment_in_leaf:  # pyoxigraph may drop the white space around it.
            raise _NotPlain
        self._in_leaf = False
        self.depth -= 1

    def _comment(self, text: str) -> None:
        self._comment_in_leaf = self._in_leaf

    def declare(self, prefix: str | None, namespace: str | None) -> None:
        if namespace and " " in namespace:
            raise _NotPlain
        super().declare(prefix, namespace)

    def _give_up(self, *_: object) -> None:
        raise _NotPlain


class _PlainCopier(XmlReader):
    """Writes elements and text again, each element on the line where it was."""

    def __init__(self, document: OpenedFile, options: Options) -> None:
        super().__init__(document, options)
        self._pieces: list[str] = []
        self._declarations = ""
        self._lines_written = 1
        self._literal: XmlLiteral | None = None
        self.parser.CommentHandler = self._comment

    def chunks(self) -> Iterator[bytes]:
        for _ in self.steps():
            yield "".join(self._pieces).encode()
            self._pieces.clear()

    def start(self, name: XmlName, attributes: dict[XmlName, str]) -> None:
        if self._literal:
            self._literal.start(name, attributes)
            return
        tag = f"<{name.written}{self._declarations}"
        self._declarations = ""
        for attribute, value in attributes.items():
            if attribute.iri == _PARSE_TYPE and value not in _PLAIN_PARSE_TYPES:
                self._literal = XmlLiteral()
                tag += f' {attribute.prefix}:datatype="{RDF}XMLLiteral"'
            else:
                # With a space before it, an absolute IRI would be taken for a relative one.
                text = value.lstrip() if attribute.iri in _REFERENCES else value
                tag += f' {attribute.written}="{escape_attribute(text)}"'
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

    def end(self, name: XmlName) -> None:
        if self._literal:
            if self._literal.has_open_element:
                self._literal.end(name)
                return
            content, self._literal = str(self._literal), None
            self.text(content)
        self._pieces.append(f"</{name.written}>")

    def declare(self, prefix: str | None, namespace: str | None) -> None:
        if self._literal:
            return
        attribute = f"xmlns:{prefix}" if prefix else "xmlns"
        self._declarations += f' {attribute}="{escape_attribute(namespace or "")}"'
        super().declare(prefix, namespace)

    def _comment(self, text: str) -> None:
        if self._literal:
            self._literal.comment(text)


def _describes(attribute: XmlName) -> bool:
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


def _line_of_error(plain: OpenedFile, options: Options) -> int | None:
    """The line of a document's first error, found by parsing it again a line at a time.

    pyoxigraph's XML errors have no position.
    """
    lines = _LineByLine(plain.rewound())
    try:
        deque(parse(cast(IO[bytes], lines), ox.RdfFormat.RDF_XML, options), maxlen=0)
    except SyntaxError:
        return lines.line
    return None

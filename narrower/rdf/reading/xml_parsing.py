"""XML through expat, which notices a file that is cut short, knows lines and bounds entities."""

from collections.abc import Iterator
from itertools import chain
from xml.parsers import expat

from narrower.errors import BadInput
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.options import Options

_SEPARATOR = "\x1f"
_CUT_SHORT = {
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_PARTIAL_CHAR,
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
}


class XmlName:
    """The name of an element or attribute."""

    def __init__(self, from_expat: str) -> None:
        parts = from_expat.split(_SEPARATOR)
        self.namespace, self.local, self.prefix = ([""] * (len(parts) == 1) + parts + [""])[:3]
        self.written = f"{self.prefix}:{self.local}" if self.prefix else self.local
        self.iri = self.namespace + self.local


class _Names(dict[str, XmlName]):
    def __missing__(self, from_expat: str) -> XmlName:
        name = self[from_expat] = XmlName(from_expat)
        return name


class XmlReader:
    """Calls `start`, `text` and `end` for what a document holds, within the limits."""

    def __init__(self, document: OpenedFile, options: Options) -> None:
        self.document = document
        self.options = options
        self.depth = 0
        self.prefixes: dict[str, str] = {}
        self._names = _Names()
        self._size = document.size()
        self._expanded = 0
        self._lines_skipped = 0
        # The document is in UTF-8 by now, whatever it declares.
        self.parser = expat.ParserCreate("utf-8", _SEPARATOR)
        self.parser.namespace_prefixes = True
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.StartNamespaceDeclHandler = self.declare
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.ExternalEntityRefHandler = self._refuse_external_entity
        self.parser.SkippedEntityHandler = self._refuse_external_entity

    def start(self, name: XmlName, attributes: dict[XmlName, str]) -> None:
        raise NotImplementedError

    def text(self, text: str) -> None:
        raise NotImplementedError

    def end(self, name: XmlName) -> None:
        raise NotImplementedError

    def declare(self, prefix: str | None, namespace: str | None) -> None:
        if namespace and prefix != "xml":
            self.prefixes.setdefault(prefix or "", namespace)

    def steps(self) -> Iterator[None]:
        """Read the document, with a pause after each chunk."""
        chunks = self.document.chunks()
        first = next(chunks)
        # A blank line before the declaration is common, and only the strictest reader minds.
        content = first.lstrip()
        self._lines_skipped = first.count(b"\n", 0, len(first) - len(content))
        try:
            for chunk in chain([content], chunks, [b""]):
                self.parser.Parse(chunk, not chunk)
                self.options.limits.check_size(self.document.name, self._expanded, self._size)
                self.options.report(self.document, self._size)
                yield
        except expat.ExpatError as error:
            raise self.fault(_explained(expat.ErrorString(error.code))) from error

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self._lines_skipped

    def fault(self, cause: str) -> BadInput:
        return self.document.fault(cause, self.line)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > self.options.limits.nesting:
            self.options.limits.check_nesting(self.document.place(self.line), self.depth)
        names = self._names
        self._expanded += sum(map(len, attributes.values()))
        self.start(names[name], {names[key]: value for key, value in attributes.items()})

    def _end(self, name: str) -> None:
        self.end(self._names[name])
        self.depth -= 1

    def _text(self, text: str) -> None:
        self._expanded += len(text)
        self.text(text)

    def _refuse_external_entity(self, *_: object) -> int:
        raise self.fault("it uses an entity that is defined in another file, which is never opened")


def _explained(cause: str) -> str:
    if cause in _CUT_SHORT:
        return "the XML ends before its last element is closed. The file is cut short"
    if "amplification" in cause:
        return "its XML entities expand to far more than the file's size"
    return f"the XML is broken: {cause}"

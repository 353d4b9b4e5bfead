"""TriX, https://www.w3.org/2004/03/trix/. rdflib reads it too, but rewrites literals."""

from collections import defaultdict
from collections.abc import Iterator

from narrower.rdf.dataset import Dataset, TermTable, encode
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.merging import with_writable_labels
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.spelling import absolute_iri, language_suffix
from narrower.rdf.reading.xml_literals import XmlLiteral
from narrower.rdf.reading.xml_parsing import XmlName, XmlReader
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, is_iri, is_literal, literal, value_of

_ELEMENTS_AT_DEPTH = {
    2: ("graph",),
    3: ("triple", "uri", "qname", "id"),
    4: ("uri", "qname", "id", "plainLiteral", "typedLiteral"),
}


def read_trix(document: OpenedFile, options: Options) -> Dataset:
    terms = TermTable()
    quads = encode(_TrixReader(document, options).quads(), terms)
    return with_writable_labels(Dataset(terms, quads))


class _TrixReader(XmlReader):
    def __init__(self, document: OpenedFile, options: Options) -> None:
        super().__init__(document, options)
        self._quads: list[Quad] = []
        self._graph = DEFAULT_GRAPH
        self._triple: list[Term] = []
        self._attributes: dict[str, str] = {}
        self._pieces: list[str] = []
        self._markup: XmlLiteral | None = None
        self._bases = [options.base]
        """That of the document, and of each open element."""
        self._namespaces: dict[str, list[str]] = defaultdict(list)
        self.parser.EndNamespaceDeclHandler = lambda prefix: self._namespaces[prefix or ""].pop()

    def declare(self, prefix: str | None, namespace: str | None) -> None:
        self._namespaces[prefix or ""].append(namespace or "")
        super().declare(prefix, namespace)

    def quads(self) -> Iterator[Quad]:
        for _ in self.steps():
            yield from self._quads
            self._quads.clear()

    def start(self, name: XmlName, attributes: dict[XmlName, str]) -> None:
        del self._bases[self.depth :]
        base = next((v for key, v in attributes.items() if key.written == "xml:base"), None)
        outer = self._bases[-1]
        self._bases.append(outer if base is None else value_of(absolute_iri(base.strip(), outer)))
        if self.depth > max(_ELEMENTS_AT_DEPTH):
            if not self._markup:
                self._markup = XmlLiteral()
                self._markup.text("".join(self._pieces))
            self._markup.start(name, attributes)
        elif self.depth > 1:
            if name.local not in _ELEMENTS_AT_DEPTH[self.depth]:
                raise self.fault(f"TriX has no element <{name.written}> here")
            self._attributes = {key.written: value for key, value in attributes.items()}
            self._pieces.clear()

    def text(self, text: str) -> None:
        if self._markup:
            self._markup.text(text)
        else:
            self._pieces.append(text)

    def end(self, name: XmlName) -> None:
        if self._markup and self._markup.has_open_element:
            self._markup.end(name)
        elif self.depth == 4:
            self._triple.append(self._term(name.local))
        elif name.local == "triple":
            self._end_triple()
        elif self.depth == 3:
            self._graph = self._term(name.local)
        else:
            self._graph = DEFAULT_GRAPH

    def _end_triple(self) -> None:
        match self._triple:
            case [subject, predicate, object_] if not is_literal(subject) and is_iri(predicate):
                self._quads.append((subject, predicate, object_, self._graph))
                self._triple.clear()
            case _:
                raise self.fault("a triple must be a subject, an IRI and an object")

    def _term(self, kind: str) -> Term:
        text = str(self._markup) if self._markup else "".join(self._pieces)
        self._markup = None
        base = self._bases[self.depth]
        if kind == "uri":
            return absolute_iri(text.strip(), base)
        if kind == "qname":
            prefix, _, name = text.strip().rpartition(":")
            if not self._namespaces[prefix]:
                raise self.fault(f"the prefix of the qname {text.strip()[:100]} is not declared")
            return absolute_iri(self._namespaces[prefix][-1] + name, base)
        if kind == "id":
            return f"_:{text.strip()}"
        if datatype := self._attributes.get("datatype"):
            return literal(text, datatype=absolute_iri(datatype, base))
        return literal(text) + language_suffix(self._attributes.get("xml:lang", ""), self.document)

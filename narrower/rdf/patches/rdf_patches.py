"""RDF Patch, https://afs.github.io/rdf-delta/rdf-patch.html. Blank nodes go by their labels."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from narrower.errors import BadInput
from narrower.rdf.grammar import QUOTED
from narrower.rdf.names import parse_term
from narrower.rdf.reading.decoding import decoded
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.sources import File, opened
from narrower.rdf.reading.unpacking import Unpacker
from narrower.rdf.terms import (
    DEFAULT_GRAPH,
    Quad,
    Term,
    is_blank,
    is_iri,
    is_literal,
    literal,
    value_of,
)
from narrower.rdf.vocabulary import XSD
from narrower.rdf.writing.chunks import in_chunks
from narrower.rdf.writing.nquads import write_nquads

_TOKEN = re.compile(rf"#.*|(?:{QUOTED}\^\^)?<[^<>]*>|{QUOTED}(?:[@^]\S*[^\s.])?|\S*[^\s.]|\.")
_CODES = frozenset({"A", "D", "H", "PA", "PD", "TX", "TB", "TC", "TA"})
_UNWRITABLE = re.compile(r"^[.-]|[^\w.-]|\.$")
# Jena, the main writer of patches, shortens these as Turtle does.
_BARE_LITERALS = {
    XSD.boolean: re.compile("true|false"),
    XSD.integer: re.compile("[+-]?[0-9]+"),
    XSD.decimal: re.compile(r"[+-]?[0-9]*\.[0-9]+"),
    XSD.double: re.compile(r"[+-]?[0-9]*\.?[0-9]*[eE][+-]?[0-9]+"),
}


def rdf_patch(removed: Iterable[Quad], added: Iterable[Quad]) -> Iterator[bytes]:
    deletions = (f"D {line}" for line in write_nquads(map(_labelled, removed), {}))
    additions = (f"A {line}" for line in write_nquads(map(_labelled, added), {}))
    return in_chunks(chain(["TX .\n"], deletions, additions, ["TC .\n"]))


def _labelled(quad: Quad) -> Quad:
    """The quad with its blank nodes in angle brackets.

    Jena's reader takes the first letter off a bare label, and keeps one in brackets whole.
    """
    s, p, o, g = (f"<{term}>" if is_blank(term) else term for term in quad)
    return s, p, o, g


def read_rdf_patch(source: File) -> tuple[list[Quad], list[Quad]]:
    """What the patch removes and adds in all. A change and its reverse cancel out."""
    patch = _Patch()
    with opened(source) as packed:
        for unpacked in Unpacker(packed, Limits.from_environment()).documents():
            with decoded(unpacked) as document:
                patch.read(document)
    removed = [quad for quad, adds in patch.changes.items() if not adds]
    return removed, [quad for quad, adds in patch.changes.items() if adds]


class _Patch:
    def __init__(self) -> None:
        self.changes: dict[Quad, bool] = {}
        self._prefixes: dict[str, str] = {}
        self._transaction: list[tuple[Quad, bool]] | None = None

    def read(self, document: OpenedFile) -> None:
        for number, tokens in _rows(document):
            try:
                self._take(tokens)
            except BadInput as error:
                raise document.fault(str(error), number) from error
        if self._transaction is not None:
            raise document.fault("its last transaction has no TC. The patch is cut short")

    def _take(self, tokens: list[str]) -> None:
        match tokens:
            case ["."] | ["H" | "PD", *_]:
                pass
            case ["PA", prefix, namespace, *_]:
                self._prefixes[prefix.strip('":')] = value_of(parse_term(namespace, {}))
            case ["TX" | "TB", "."] | ["TX" | "TB"] if self._transaction is None:
                self._transaction = []
            case ["TC" | "TA" as end, "."] | ["TC" | "TA" as end] if self._transaction is not None:
                self._commit(self._transaction if end == "TC" else [])
                self._transaction = None
            case ["TX" | "TB" | "TC" | "TA" as code, more, *_] if more != ".":
                raise BadInput(f"{code} needs a full stop after it")
            case ["TX" | "TB" | "TC" | "TA" as code, *_]:
                raise BadInput(f"{code} is out of place: each TX needs one TC or TA after it")
            case ["A" | "D" as code, *terms, "."] if len(terms) in (3, 4):
                change = self._quad(terms), code == "A"
                if self._transaction is None:
                    self._commit([change])
                else:
                    self._transaction.append(change)
            case ["A" | "D" as code, *_]:
                raise BadInput(f"{code} needs three or four terms and a full stop")
            case _:
                raise BadInput(f"this is not RDF Patch, where no row begins {tokens[0][:40]!r}")

    def _commit(self, changes: Iterable[tuple[Quad, bool]]) -> None:
        for quad, adds in changes:
            if self.changes.setdefault(quad, adds) != adds:
                del self.changes[quad]

    def _quad(self, tokens: list[str]) -> Quad:
        subject, predicate, object_, graph = (*map(self._term, tokens), DEFAULT_GRAPH)[:4]
        if is_literal(subject) or is_literal(graph) or not is_iri(predicate):
            raise BadInput("only an object can be a literal, and a predicate must be an IRI")
        return subject, predicate, object_, graph

    def _term(self, token: str) -> Term:
        for datatype, pattern in _BARE_LITERALS.items():
            if pattern.fullmatch(token):
                return literal(token, datatype=datatype)
        # Jena writes a blank node whose label matters as <_:label>.
        if token.startswith("<_:") and token.endswith(">"):
            token = "_:" + _UNWRITABLE.sub(lambda char: f"_x{ord(char[0]):X}_", token[3:-1])
        return parse_term(token, self._prefixes)


def _rows(document: OpenedFile) -> Iterator[tuple[int, list[str]]]:
    """Yield the tokens of each row of the patch, with the line on which it begins.

    A row ends at its full stop, or before the next code.
    """
    start, row = 0, list[str]()
    for number, line in enumerate(document.rewound(), start=1):
        tokens = [token for token in _TOKEN.findall(line.decode()) if token[0] != "#"]
        if row and tokens and (tokens[0] in _CODES or row[0] not in _CODES):
            yield start, row
            row = []
        for token in tokens:
            start = start if row else number
            row.append(token)
            if token == ".":
                yield start, row
                row = []
    if row:
        yield start, row

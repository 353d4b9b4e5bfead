"""RDF Patch, https://afs.github.io/rdf-delta/rdf-patch.html. Blank nodes go by their labels.

Headers say whose work a patch holds. A comment names those who worked on the rows after it:

    H author_1 "ann" .
    H reason_1 "Seen in raking light" .
    TX .
    # by 1
    A <http://example.org/quay> <http://example.org/technique> "etching" .
    TC .
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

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
_CREDIT_HEADER = re.compile(r"(author|reason|time|summary)(?:_([0-9]{1,9}))?")
_CREDIT_COMMENT = re.compile(r"# by(?: [0-9]{1,9})*")
_UNWRITABLE = re.compile(r"^[.-]|[^\w.-]|\.$")
# Jena, the main writer of patches, shortens these as Turtle does.
_BARE_LITERALS = {
    XSD.boolean: re.compile("true|false"),
    XSD.integer: re.compile("[+-]?[0-9]+"),
    XSD.decimal: re.compile(r"[+-]?[0-9]*\.[0-9]+"),
    XSD.double: re.compile(r"[+-]?[0-9]*\.?[0-9]*[eE][+-]?[0-9]+"),
}


class Credit(NamedTuple):
    """One person's part in a changeset that a patch comes from."""

    author: str
    reason: str = ""
    time: str = ""
    """In ISO 8601."""
    summary: str = ""
    subjects: Set[Term] = frozenset()
    """Those of the patch's subjects that it is about. It is empty if the patch does not say."""


class Patch(NamedTuple):
    removed: list[Quad]
    added: list[Quad]
    credits: list[Credit]


def rdf_patch(
    removed: Iterable[Quad], added: Iterable[Quad], credits: Sequence[Credit] = ()
) -> Iterator[bytes]:
    return in_chunks(_lines(removed, added, credits))


def _lines(
    removed: Iterable[Quad], added: Iterable[Quad], credits: Sequence[Credit]
) -> Iterator[str]:
    numbers: dict[Term, list[str]] = defaultdict(list)
    for number, credit in enumerate(credits, 1):
        for key, text in zip(Credit._fields, credit[:-1], strict=False):
            yield from [f"H {key}_{number} {literal(text)} .\n"] if text else []
        for subject in credit.subjects:
            numbers[subject].append(str(number))
    yield "TX .\n"
    by: list[str] = []
    for code, quads in (("D", removed), ("A", added)):
        for own, run in groupby(quads, lambda quad: numbers.get(quad[0], [])):
            if own != by:
                yield " ".join(["# by", *(by := own)]) + "\n"
            yield from (f"{code} {line}" for line in write_nquads(map(_labelled, run), {}))
    yield "TC .\n"


def _labelled(quad: Quad) -> Quad:
    """The quad with its blank nodes in angle brackets.

    Jena's reader takes the first letter off a bare label, and keeps one in brackets whole.
    """
    s, p, o, g = (f"<{term}>" if is_blank(term) else term for term in quad)
    return s, p, o, g


def read_rdf_patch(source: File) -> tuple[list[Quad], list[Quad]]:
    """What the patch removes and adds in all. A change and its reverse cancel out."""
    removed, added, _ = read_with_credits(source)
    return removed, added


def read_with_credits(source: File) -> Patch:
    patch = _Reader()
    with opened(source) as packed:
        for unpacked in Unpacker(packed, Limits.from_environment()).documents():
            with decoded(unpacked) as document:
                patch.read(document)
    removed = [quad for quad, adds in patch.changes.items() if not adds]
    added = [quad for quad, adds in patch.changes.items() if adds]
    return Patch(removed, added, [credit for credit in patch.credits if credit.author])


class _Reader:
    def __init__(self) -> None:
        self.changes: dict[Quad, bool] = {}
        self.credits: list[Credit] = []
        self._numbered: dict[str, tuple[int, set[Term]]] = {}
        """By the number that the patch gives a credit: its place in the list, and its subjects."""
        self._by: list[str] = []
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
            case ["#", "by", *numbers]:
                self._by = numbers
            case ["H", key, value, *_] if header := _CREDIT_HEADER.fullmatch(key):
                # Other tools may mean something else by these keys, which must not stop the patch.
                with suppress(BadInput):
                    self._credit(header[1], header[2] or "", value_of(self._term(value)))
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
                for number in self._numbered.keys() & self._by:
                    self._numbered[number][1].add(change[0][0])
                if self._transaction is None:
                    self._commit([change])
                else:
                    self._transaction.append(change)
            case ["A" | "D" as code, *_]:
                raise BadInput(f"{code} needs three or four terms and a full stop")
            case _:
                raise BadInput(f"this is not RDF Patch, where no row begins {tokens[0][:40]!r}")

    def _credit(self, field: str, number: str, text: str) -> None:
        """A header that comes again begins a new credit, as where patches are joined."""
        known = self._numbered.get(number)
        if not known or getattr(self.credits[known[0]], field):
            known = self._numbered[number] = len(self.credits), set()
            self.credits.append(Credit("", subjects=known[1]))
        self.credits[known[0]] = Credit(**{**self.credits[known[0]]._asdict(), field: text})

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
        text = line.decode()
        if not row and text.startswith("#") and _CREDIT_COMMENT.fullmatch(text.rstrip()):
            yield number, text.split()
        tokens = [token for token in _TOKEN.findall(text) if token[0] != "#"]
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

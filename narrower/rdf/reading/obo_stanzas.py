"""The lines of an OBO file, https://owlcollab.github.io/oboformat/doc/obo-syntax.html."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from narrower.rdf.grammar import QUOTED
from narrower.rdf.reading.documents import OpenedFile

HEADER = "header"

_STANZA = re.compile(r"\[(\w+)\]\s*(?:!.*)?")
_CLAUSE = re.compile(r"([^\s:]+):\s*(.*)")
# A value ends where its {qualifiers} or its ! comment begin, outside quotes.
_VALUE = re.compile(rf'(?:{QUOTED}|\\.|(?!(?<!\S)(?:!|\{{\s*[\w:/.#-]+\s*=\s*"?[^}}])).)*+')
_WORD = re.compile(rf"{QUOTED}|(?:\\.|\S)+")
_QUALIFIERS = re.compile(rf"\s*\{{((?:{QUOTED}|[^}}])*+)")
_QUALIFIER = re.compile(rf"([^\s,=]+)\s*=\s*({QUOTED}|[^\s,]*)")
_ESCAPES = {"n": "\n", "t": "\t", "W": " "}


@dataclass(frozen=True)
class Clause:
    line: int
    tag: str
    value: str
    rest: str = ""
    """What follows the value: its qualifiers and its comment."""

    @property
    def qualifiers(self) -> dict[str, str]:
        braces = _QUALIFIERS.match(self.rest) if self.rest else None
        found = _QUALIFIER.findall(braces[1]) if braces else ()
        return {name: _unescaped(text.strip('"')) for name, text in found}

    @property
    def text(self) -> str:
        return _unescaped(self.value)

    @property
    def words(self) -> list[str]:
        """The value's parts. A quoted one keeps its quotes."""
        return [_unescaped(word) for word in _WORD.findall(self.value)]


@dataclass(frozen=True)
class Stanza:
    line: int
    kind: str
    clauses: list[Clause] = field(default_factory=list)

    def tagged(self, tag: str) -> list[Clause]:
        return [clause for clause in self.clauses if clause.tag == tag]

    def first(self, tag: str) -> str:
        return next((clause.words[0] for clause in self.tagged(tag)), "")


def stanzas(document: OpenedFile) -> Iterator[Stanza]:
    """The header, and then each stanza."""
    stanza = Stanza(1, HEADER)
    for number, raw in enumerate(document.rewound(), start=1):
        line = raw.decode().strip()
        if not line or line.startswith("!"):
            continue
        if opening := _STANZA.fullmatch(line):
            yield stanza
            stanza = Stanza(number, opening[1])
        elif clause := _CLAUSE.fullmatch(line):
            if (value := _VALUE.match(clause[2])) and value[0].strip():
                rest = clause[2][value.end() :]
                stanza.clauses.append(Clause(number, clause[1], value[0].strip(), rest))
        else:
            raise document.fault("a line of OBO must be `tag: value` or a [Stanza]", number)
    yield stanza


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), text)

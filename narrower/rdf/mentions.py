"""Where a text in Turtle, TriG, N-Triples, N-Quads or SPARQL names IRIs, and in which role.

A parser forgets where each term stood, so this reads the text's tokens. It expects a sound text.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from narrower.errors import BadInput
from narrower.rdf.grammar import LANGUAGE, PLAIN_NAME, PREFIX
from narrower.rdf.reading.spelling import absolute_iri
from narrower.rdf.terms import Term, iri, unescape, value_of
from narrower.rdf.vocabulary import RDF

_ESCAPE = r"\\[_~.!$&'()*+,;=/?#@%-]|%[0-9A-Fa-f]{2}"
_LOCAL = (
    rf"(?:(?:[\w:]|[^\x00-\x7f]|{_ESCAPE})"
    rf"(?:\.*+(?:[\w:-]|[^\x00-\x7f]|{_ESCAPE}))*+)?"
)
_STRING = "|".join(
    [
        *(rf"{q * 3}(?:[^{q}\\]++|\\.|{q}(?!{q * 2}))*+{q * 3}" for q in "\"'"),
        *(rf"{q}(?:[^{q}\\]++|\\.)*+{q}" for q in "\"'"),
    ]
)
_NUMBER = r"[+-]?(?:[0-9]+\.[0-9]*(?=[eE][+-]?[0-9])|[0-9]*\.[0-9]+|[0-9]+)(?:[eE][+-]?[0-9]+)?"


def _tokens(iri_: str, other: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<space>(?:[ \t\r\n]++|#[^\r\n]*+)++)|(?P<string>{_STRING})|(?P<iri>{iri_})"
        rf"|(?P<node>_:{PLAIN_NAME}|{_NUMBER}|[?$]\w+)|(?P<tag>@{LANGUAGE})"
        rf"|(?P<name>(?P<prefix>{PREFIX}):{_LOCAL})|(?P<word>\w+)"
        rf"|(?P<mark>\^\^|{other})|(?P<stray>.)",
        re.DOTALL,
    )


# Real data has IRIs with spaces. In SPARQL, that would be a comparison.
_TURTLE_TOKENS = _tokens(r"<[^<>\r\n]*+>", r"[.,;()\[\]{}]")
_SPARQL_TOKENS = _tokens(r"<[^<>\"{}|^`\x00-\x20]*+>", r"[^\"']")
_QUERY_FORMS = frozenset(
    {"select", "ask", "construct", "describe", "insert", "delete", "with"}
    | {"load", "clear", "drop", "create", "add", "move", "copy"}
)
_BEFORE_A_GRAPH = frozenset(
    {"graph", "from", "named", "using", "with", "service", "silent", "to"}
    | {"load", "add", "move", "copy"}
)
_DIRECTIVES = {"prefix": 2, "base": 1, "version": 1}
"""Each with the number of its arguments."""
_LINE_END = re.compile(r"\r\n?|\n")
_REST_OF_LINE = re.compile(r"[ \t]*(?:\.[ \t]*)?(?:#[^\r\n]*)?(\r\n?|\n)")


class Role(Enum):
    SUBJECT = auto()
    PREDICATE = auto()
    OBJECT = auto()
    DATATYPE = auto()
    GRAPH = auto()
    IN_QUERY = auto()


_NEXT = {
    Role.SUBJECT: Role.PREDICATE,
    Role.PREDICATE: Role.OBJECT,
    Role.OBJECT: Role.GRAPH,
    Role.GRAPH: Role.GRAPH,
}


class Prefix(NamedTuple):
    namespace: str
    next_line: int | None
    """Where the line after its declaration begins, unless more follows on its own line."""
    template: str
    """Another declaration in the same style, with places for a name and an IRI."""


class Mention(NamedTuple):
    """One place in a text where an IRI is named."""

    term: Term
    """Empty if its prefix is not declared, as a store may allow in a query."""
    start: int
    end: int
    role: Role
    predicate: Term
    """For an object, that of its statement."""
    prefix: str | None
    """None if the IRI is written in brackets."""
    prefixes: Mapping[str, Prefix]
    """Those in force there."""


def is_sparql(text: str) -> bool:
    """Whether the first word after the declarations begins a query or an update."""
    skipped = 0
    for token in _significant(_SPARQL_TOKENS, text):
        if skipped:
            skipped -= 1
        elif not (skipped := _DIRECTIVES.get(token[0].lower(), 0)):
            return token[0].lower() in _QUERY_FORMS
    return False


def line_of(text: str, position: int, start: int = 0, first_line: int = 1) -> int:
    """The number of the line that a position in the text is on.

    `start` and `first_line` are an earlier position and its line, from which to count on.
    """
    return first_line + len(_LINE_END.findall(text, start, position))


def mentions(text: str, name: str, base: str) -> Iterator[Mention]:
    """Yield the IRIs that the text names outside its declarations, in order.

    `name` is what error messages call the text.
    """
    in_query = is_sparql(text)
    tokens = _significant(_SPARQL_TOKENS if in_query else _TURTLE_TOKENS, text)
    prefixes: dict[str, Prefix] = {}
    places, previous = _Places(), ""
    for token in tokens:
        kind, word = token.lastgroup, token[0].lower()
        if kind == "stray":
            what = "a string is not closed" if word in "\"'" else f"{token[0]!r} cannot stand here"
            raise BadInput(f"{name}, line {line_of(text, token.start())}: {what}.")
        is_keyword = kind == "word" or (kind == "tag" and previous != "string")
        if is_keyword and (count := _DIRECTIVES.get(word.lstrip("@"), 0)):
            given = [each for _, each in zip(range(count), tokens, strict=False)]
            if word.endswith("version"):
                continue
            if [each.lastgroup for each in given] != ["name", "iri"][-count:]:
                line = line_of(text, token.start())
                raise BadInput(f"{name}, line {line}: this declaration is not complete.")
            declared = value_of(_resolved(given[-1][0], base))
            if count == 1:
                base = declared
            else:
                prefixes = prefixes | {given[0]["prefix"]: _prefix(declared, token, given[-1])}
        elif kind in ("iri", "name"):
            term = _resolved(token[0], base) if kind == "iri" else _expanded(token, prefixes)
            if in_query:
                role, predicate = Role.GRAPH if previous in _BEFORE_A_GRAPH else Role.IN_QUERY, ""
            else:
                role, predicate = (Role.DATATYPE, "") if previous == "^^" else places.take(term)
                if role is Role.SUBJECT and _is_followed_by_block(token):
                    role = Role.GRAPH
            yield Mention(term, *token.span(), role, predicate, token["prefix"], prefixes)
        elif not in_query and kind == "mark":
            places.meet(word)
        elif not in_query and kind != "tag" and word != "graph":
            places.take(RDF.type if word == "a" else "")
        previous = "string" if kind == "string" else word if kind in ("word", "mark") else ""


@dataclass
class _Level:
    """A statement that is being read, or a list."""

    expects: Role = Role.SUBJECT
    predicate: Term = ""
    is_list: bool = False


class _Places:
    """Follows the punctuation, to say in which place of a statement the next term stands."""

    def __init__(self) -> None:
        self._levels = [_Level()]

    def take(self, term: Term) -> tuple[Role, Term]:
        """The role of the term that comes next, and the predicate that it follows."""
        level = self._levels[-1]
        role = level.expects
        if role is Role.PREDICATE:
            level.predicate = term
        if not level.is_list:
            level.expects = _NEXT[role]
        return role, level.predicate

    def meet(self, mark: str) -> None:
        if mark in ("[", "("):
            self.take("")
            inner = _Level(Role.OBJECT, RDF.first, True) if mark == "(" else _Level(Role.PREDICATE)
            self._levels.append(inner)
        elif mark in ("]", ")"):
            self._levels.pop()
        elif mark != "^^":
            expected = {";": Role.PREDICATE, ",": Role.OBJECT}.get(mark, Role.SUBJECT)
            self._levels[-1].expects = expected


def _significant(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    return (token for token in pattern.finditer(text) if token.lastgroup != "space")


def _is_followed_by_block(token: re.Match[str]) -> bool:
    following = token.re.match(token.string, token.end())
    if following and following.lastgroup == "space":
        following = token.re.match(token.string, following.end())
    return following is not None and following[0] == "{"


def _resolved(bracketed: str, base: str) -> Term:
    return absolute_iri(unescape(bracketed[1:-1]), base)


def _expanded(token: re.Match[str], prefixes: Mapping[str, Prefix]) -> Term:
    prefix, _, local = token[0].partition(":")
    return iri(prefixes[prefix].namespace + local.replace("\\", "")) if prefix in prefixes else ""


def _prefix(namespace: str, keyword: re.Match[str], last: re.Match[str]) -> Prefix:
    rest, needs_dot = _REST_OF_LINE.match(last.string, last.end()), keyword[0].startswith("@")
    if rest is None or needs_dot != rest[0].lstrip().startswith("."):
        return Prefix(namespace, None, "")
    return Prefix(namespace, rest.end(), f"{keyword[0]} {{}}: {{}}{' .' * needs_dot}{rest[1]}")

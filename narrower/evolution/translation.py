"""From Evo-path to XPath over evoXML, after Tables 16 and 17 of the thesis.

No part of an expression reaches XPath as text: names and strings become variables, so nothing can
be called or read but what is written here. The `evo:` functions are those of `evaluation`. They
follow `evo:ref`, which Table 17 does only for a few shapes of path.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from narrower.errors import BadInput
from narrower.evolution.evoxml import NAME, NOW, UNWRITABLE

Kind = Literal["data", "change"]

END_OF_TIME = 10**12
"""Stands for `now`, which is later than any changeset."""
LONGEST = 2000
_DEEPEST = 30
_TOKEN = re.compile(
    rf"""(?P<string>'[^']*'|"[^"]*")|(?P<number>-?[0-9]+(?:\.[0-9]+)?)|(?P<name>{NAME.pattern})"""
    r"|//|::|\.\.|[<>!]=|\S"
)
_OPERATORS = ("=", "!=", "<", "<=", ">", ">=")
_SPANS = {
    "in": "@evo:ts >= {0} and @evo:end <= {1}",
    "contains": "@evo:ts <= {0} and @evo:end >= {1}",
    "meets": "@evo:ts <= {1} and @evo:end >= {0}",
    "equals": "@evo:ts = {0} and @evo:end = {1}",
    "covers": "@evo:ts <= {0} and @evo:end >= {0}",
}
_TIMES = {"tstart": "@evo:ts", "tend": "@evo:end", "tt": "@evo:tt"}
_SIDES = {"evo-before": ("before",), "evo-after": ("after",), "evo-both": ("before", "after")}
_AXES = ("child", "descendant", "descendant-or-self", "parent", "ancestor", "self")
_OF_VALUES = ("property", "name", "title", "lang", "datatype")
_ATTRIBUTES = {
    "data": ("iri", *_OF_VALUES),
    "change": (
        *("action", "author", "people", "time", "summary", "reason", "undoes", "undone"),
        *("subject", "value", *_OF_VALUES),
    ),
}
_VALUES = ("text()", "@value", "@name", "@title")
"""A node is compared by each of these."""


class Malformed(BadInput):
    def __init__(self, position: int, fault: str) -> None:
        self.position = position
        """Of a character, counted from 1."""
        super().__init__(f"The expression cannot be read at position {position}: {fault}.")


@dataclass
class Translation:
    xpath: str = ""
    variables: dict[str, str] = field(default_factory=dict)
    lookups: list[tuple[str, tuple[str, ...]]] = field(default_factory=list)
    """The path of each evolution predicate, with the attributes that `evo:among` looks in.

    Such a path does not depend on the node that is tested, and so is evaluated once, in this order.
    """


def translate(expression: str) -> Translation:
    if len(expression) > LONGEST:
        raise Malformed(LONGEST + 1, f"it may have {LONGEST:,} characters at most")
    if found := UNWRITABLE.search(expression):
        raise Malformed(found.start() + 1, f"{found[0]!a} is no character of a name or a text")
    return _Translator(expression).whole()


class _Token(NamedTuple):
    kind: str | None
    text: str
    position: int


class _Translator:
    """Each method reads one part of the grammar, and returns its XPath."""

    def __init__(self, expression: str) -> None:
        self._tokens = [
            _Token(m.lastgroup, m[0], m.start() + 1) for m in _TOKEN.finditer(expression)
        ]
        self._tokens += [_Token("end", "", len(expression) + 1)] * 2
        self._at = self._depth = 0
        self._result = Translation()

    def whole(self) -> Translation:
        self._result.xpath = self._rooted("change" if self._sees("<") else "data")
        self._take_a("end", "/, [ or the end")
        return self._result

    def _rooted(self, kind: Kind) -> str:
        if kind == "data":
            return self._path(kind, "$data")
        self._take("<", wanted="a change path, in < and >,")
        path = self._path(kind, "$change")
        self._take(">")
        return path

    def _path(self, kind: Kind, path: str) -> str:
        separator = self._skip("/", "//")
        path = f"${kind}" if separator else path
        while True:
            path = self._step(kind, path, deep=separator == "//")
            if self._sees("/") and self._sees("@", ahead=1) and self._depth:
                return path
            if not (separator := self._skip("/", "//")):
                return path

    def _step(self, kind: Kind, path: str, deep: bool) -> str:
        if dots := self._skip(".", ".."):
            axis, test = "self" if dots == "." else "parent", ""
        else:
            axis = "child"
            if self._sees("::", ahead=1):
                axis = self._take(*_AXES)
                self._take("::")
            test = self._node_test()
        return f"{_along(axis, path, deep)}{test}{''.join(self._predicates(kind, axis))}"

    def _node_test(self) -> str:
        if self._skip("*"):
            return "[not(self::evo:*)]"
        if self._calls("node"):
            self._take(")")
            return ""
        name = self._take_a("name", "a name or *")
        if self._sees("("):
            raise Malformed(name.position, f"{name.text}() is no function that can stand here")
        if self._sees(":"):
            raise Malformed(name.position, "a name has no prefix. Write just its last part")
        return f"[name() = {self._variable(name.text)}]"

    def _predicates(self, kind: Kind, axis: str) -> Iterator[str]:
        while self._skip("["):
            if self._next.kind == "number" or (self._sees("last") and self._sees("(", ahead=1)):
                yield f"[position() = {self._position(axis)}]"
            else:
                yield f"[{self._condition(kind, axis)}]"
            self._take("]")

    def _condition(self, kind: Kind, axis: str) -> str:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise Malformed(self._next.position, f"it is nested over {_DEEPEST} deep")
        parts = [self._test(kind, axis)]
        while connective := self._skip("and", "or"):
            parts += (connective, self._test(kind, axis))
        self._depth -= 1
        return " ".join(parts)

    def _test(self, kind: Kind, axis: str) -> str:
        position = self._next.position
        name = self._calls("not", "ts", "position", "contains", "starts-with", *_TIMES, *_SIDES)
        if name in ("ts", *_TIMES):
            if (name == "tt") != (kind == "change"):
                own = "tt()" if kind == "change" else "ts(), tstart() and tend()"
                raise Malformed(position, f"a {kind} node has no {name}(), but {own}")
            self._take(")")
            if name == "ts":
                return self._span()
            return f"{_TIMES[name]} {self._take(*_OPERATORS)} {self._time()}"
        if name == "position":
            self._take(")")
            return f"position() {self._take(*_OPERATORS)} {self._position(axis)}"
        if name in _SIDES:
            inner = self._evolution(kind, _SIDES[name])
        elif name in ("contains", "starts-with"):
            path, values = self._operand(kind)
            self._take(",")
            text = self._string()
            inner = f"{path}[{' or '.join(f'{name}({value}, {text})' for value in values)}]"
        elif name or self._skip("("):
            inner = self._condition(kind, axis)
        else:
            return self._comparison(kind)
        self._take(")")
        return f"not({inner})" if name == "not" else f"({inner})"

    def _span(self) -> str:
        negated = self._skip("not")
        operator = self._take(*_SPANS)
        if operator == "covers":
            times = [self._time()]
        else:
            position = self._next.position
            self._take("(")
            times = [self._time()]
            self._take(",")
            times.append(self._time())
            self._take(")")
            if times[0] > times[1]:
                raise Malformed(position, "this span ends before it begins")
        return f"{negated}({_SPANS[operator].format(*times)})"

    def _time(self) -> int:
        text = self._next.text
        if text not in (NOW, f"'{NOW}'", f'"{NOW}"') and not re.fullmatch("[0-9]{1,11}", text):
            raise self._expected("a changeset's number or 'now'")
        self._at += 1
        return int(text) if text.isdecimal() else END_OF_TIME

    def _evolution(self, kind: Kind, sides: tuple[str, ...]) -> str:
        if kind == "change" and self._sees("<"):
            raise self._expected("a data path")
        own, others = (("id",), sides) if kind == "data" else (sides, ("id",))
        path = self._rooted("change" if kind == "data" else "data")
        self._result.lookups.append((path, others))
        number = len(self._result.lookups) - 1
        return " or ".join(f"evo:among(string(@evo:{name}), {number})" for name in own)

    def _position(self, axis: str) -> str:
        if axis != "child":
            raise Malformed(self._next.position, "only children have a position")
        if self._calls("last"):
            self._take(")")
            return "last()"
        return self._take_a("number", "a number or last()").text

    def _comparison(self, kind: Kind) -> str:
        path, values = self._operand(kind)
        if not (operator := self._skip(*_OPERATORS)):
            return path
        if self._next.kind == "number":
            number = self._take_a("number", "").text
            return f"{path}[{' or '.join(f'{v} {operator} {number}' for v in values[:2])}]"
        text = self._string()
        if operator in ("=", "!="):
            equal = " or ".join(f"{value} = {text}" for value in values)
            return f"{path}[{equal}]" if operator == "=" else f"{path}[not({equal})]"
        ordered = f"[evo:order(string(.), {text}) {operator} 0]"
        return f"{path}[({' | '.join(values[:2])}){ordered}]"

    def _operand(self, kind: Kind) -> tuple[str, tuple[str, ...]]:
        """A path that may end with an attribute, and what the nodes at its end are compared by."""
        path = "self::*"
        if not self._skip("@"):
            path = self._path(kind, path)
            if not self._skip("/"):
                return path, _VALUES
            self._take("@")
        return f"{path}/@{self._take(*_ATTRIBUTES[kind])}", (".",)

    def _string(self) -> str:
        if self._sees("'", '"'):
            raise Malformed(self._next.position, "this quote is never closed")
        return self._variable(self._take_a("string", "a text in quotes").text[1:-1])

    def _variable(self, text: str) -> str:
        name = f"v{len(self._result.variables)}"
        self._result.variables[name] = text
        return f"${name}"

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _sees(self, *texts: str, ahead: int = 0) -> bool:
        return self._tokens[self._at + ahead].text in texts

    def _skip(self, *texts: str) -> str:
        """Pass the next token if it is one of these, and return it."""
        return self._take(*texts) if self._sees(*texts) else ""

    def _calls(self, *names: str) -> str:
        """Pass a call of one of these functions with its opening bracket, and return its name."""
        name = self._skip(*names) if self._sees("(", ahead=1) else ""
        self._at += bool(name)
        return name

    def _take(self, *texts: str, wanted: str = "") -> str:
        if not self._sees(*texts):
            choice = f"one of {', '.join(texts)}" if len(texts) > 1 else texts[0]
            raise self._expected(wanted or choice)
        self._at += 1
        return self._tokens[self._at - 1].text

    def _take_a(self, kind: str, wanted: str) -> _Token:
        if self._next.kind != kind:
            raise self._expected(wanted)
        self._at += 1
        return self._tokens[self._at - 1]

    def _expected(self, wanted: str) -> Malformed:
        found = f"“{self._next.text[:30]}”" if self._next.text else "its end"
        return Malformed(self._next.position, f"expected {wanted} but found {found}")


def _along(axis: str, path: str, deep: bool) -> str:
    """The nodes on an axis from those of the path, and if `deep` from all below them too."""
    if axis == "child" and path in ("$data", "$change"):
        # Every original lies below its root, so from there no reference needs to be followed.
        return f"{path}//*" if deep else f"{path}/*"
    if axis == "child":
        return f"evo:complex({path}, {int(deep)})/*"
    path = f"evo:descendant-or-self({path})" if deep else path
    return f"{path}/self::*" if axis == "self" else f"evo:{axis}({path})"

"""Which texts XML Schema's datatypes allow, and which datatypes a property's range asks for."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import NamedTuple

import pyoxigraph
import pyoxigraph as ox

from narrower.errors import BadInput
from narrower.rdf.graph import Graph
from narrower.rdf.terms import (
    Term,
    datatype_of,
    is_blank,
    is_literal,
    language_of,
    literal,
    value_of,
)
from narrower.rdf.validity import is_valid
from narrower.rdf.vocabulary import OWL, RDF, RDFS, XSD

RANGE_PREDICATES = (RDFS.range, OWL.unionOf, OWL.onDatatype, RDF.first, RDF.rest)
"""`ranges_in` reads only the statements with these."""

_DECIMAL = r"[+-]?(\d+\.?\d*|\.\d+)"
_LONGEST_QUOTED = 60
_MOST_DIGITS = 4000


class _Datatype(NamedTuple):
    noun: str
    example: str
    allows: Callable[[str], object]


def _matching(pattern: str) -> Callable[[str], object]:
    return re.compile(pattern, re.ASCII).fullmatch


def _is_cast(datatype: Term, text: str) -> bool:
    """Oxigraph knows the calendar: a cast of 31 February leaves its variable unbound."""
    cast = f"{datatype}({pyoxigraph.Literal(text)})"
    return bool(pyoxigraph.Store().query(f"ASK {{ BIND({cast} AS ?v) FILTER(BOUND(?v)) }}"))


def _temporal(name: str, noun: str, example: str) -> tuple[Term, _Datatype]:
    return XSD[name], _Datatype(
        noun, example, lambda text: text.isascii() and _is_cast(XSD[name], text)
    )


def _is_whole(least: int | None, most: int | None, text: str) -> bool:
    if not re.fullmatch(rf"[+-]?[0-9]{{1,{_MOST_DIGITS}}}", text):
        return False
    return (least is None or least <= int(text)) and (most is None or int(text) <= most)


def _whole(name: str, least: int | None = None, most: int | None = None) -> tuple[Term, _Datatype]:
    bounds = (f" from {least:,}" if least is not None else "") + (
        f" up to {most:,}" if most is not None else ""
    )
    example = "-42" if most is not None and most <= 0 else "42"
    return XSD[name], _Datatype(f"a whole number{bounds}", example, partial(_is_whole, least, most))


_TEXTS = frozenset(
    {XSD.string, XSD.normalizedString, XSD.token, XSD.language, RDF.langString, RDF.PlainLiteral}
)
_BITS = {"byte": 8, "short": 16, "int": 32, "long": 64}
_FLOATING = _Datatype(
    "a number", "4.2 or 4.2e3", _matching(rf"{_DECIMAL}([eE][+-]?\d+)?|[+-]?INF|NaN")
)
_WHOLE = dict(
    [
        _whole("integer"),
        _whole("nonNegativeInteger", 0),
        _whole("positiveInteger", 1),
        _whole("nonPositiveInteger", None, 0),
        _whole("negativeInteger", None, -1),
        *(_whole(name, -(2 ** (n - 1)), 2 ** (n - 1) - 1) for name, n in _BITS.items()),
        *(_whole(f"unsigned{name.title()}", 0, 2**n - 1) for name, n in _BITS.items()),
    ]
)
# Where a range allows several, a text gets the first of these that fits.
_DATATYPES: Mapping[Term, _Datatype] = {
    **dict(
        [
            _temporal("dateTime", "a date and time", "1871-06-30T12:00:00"),
            _temporal("date", "a date", "1871-06-30"),
            _temporal("gYearMonth", "a year and month", "1871-06"),
            _temporal("gYear", "a year", "1871"),
            _temporal("time", "a time of day", "12:00:00"),
            _temporal("gMonth", "a month", "--06"),
            _temporal("gDay", "a day of the month", "---30"),
            _temporal("duration", "a duration", "P1Y2M3D"),
            _temporal("yearMonthDuration", "a duration in years and months", "P1Y2M"),
            _temporal("dayTimeDuration", "a duration in days and time", "P3DT4H"),
        ]
    ),
    XSD.dateTimeStamp: _Datatype(
        "a date and time with its zone",
        "1871-06-30T12:00:00Z",
        lambda text: (
            re.search(r"(Z|[+-]\d\d:\d\d)$", text) and _DATATYPES[XSD.dateTime].allows(text)
        ),
    ),
    # 1972 was a leap year, so 29 February is a day of the year.
    XSD.gMonthDay: _Datatype(
        "a day of the year",
        "--06-30",
        lambda text: text.startswith("--") and _DATATYPES[XSD.date].allows(f"1972{text[1:]}"),
    ),
    **_WHOLE,
    XSD.decimal: _Datatype("a decimal number", "4.2", _matching(_DECIMAL)),
    XSD.double: _FLOATING,
    XSD.float: _FLOATING,
    XSD.boolean: _Datatype("a truth value", "true or false", _matching("true|false|1|0")),
    XSD.anyURI: _Datatype("an address", "https://example.org/", _matching(r"[^\n\r\t]*")),
}


def ranges_in(graph: Graph) -> dict[Term, set[Term]]:
    """Each property's ranges. A union gives its members, and a restriction its datatype."""
    found: dict[Term, set[Term]] = {}
    for property_, range_ in graph.pairs(RDFS.range):
        heads = graph.objects(range_, OWL.unionOf) if is_blank(range_) else []
        for member in [member for head in heads for member in graph.members(head)] or [range_]:
            found.setdefault(property_, set()).update(
                graph.objects(member, OWL.onDatatype) or [member]
            )
    return found


def fitted(value: Term, ranges: Collection[Term] = ()) -> Term:
    """The literal with the datatype that these ranges ask for, or `BadInput` if it cannot have it.

    Several ranges are taken as a choice. If one of them is text, a class or an unknown datatype,
    the literal need only be well formed for its own datatype.
    """
    text, own = value_of(value), datatype_of(value)
    if own in _DATATYPES and not _DATATYPES[own].allows(text):
        raise BadInput(f"{_quoted(text)} is not {_wanted([own])}.")
    if not ranges or own in ranges or not all(each in _DATATYPES for each in ranges):
        return value
    choices = [datatype for datatype in _DATATYPES if datatype in ranges]
    if language_of(value):
        raise BadInput(f"This property takes {_wanted(choices)}. Only text can have a language.")
    for datatype in choices:
        if _DATATYPES[datatype].allows(text):
            # A whole number is a value of each decimal datatype that has room for it.
            is_value = own in _WHOLE and (datatype in _WHOLE or datatype == XSD.decimal)
            return value if is_value else literal(text, datatype=datatype)
    raise BadInput(f"{_quoted(text)} does not fit. This property takes {_wanted(choices)}.")


def converted(value: Term, ranges: Collection[Term]) -> Term:
    """The same text as a value of one of these datatypes, or `BadInput` if it is none."""
    if XSD.string in ranges:
        return literal(value_of(value))
    known = [each for each in ranges if each in _DATATYPES]
    if not known or language_of(value):
        raise BadInput(f"{_quoted(value_of(value))} cannot be converted without a person.")
    return fitted(literal(value_of(value).strip()), known)


def is_value_of(value: Term, ranges: Collection[Term]) -> bool:
    """Whether the literal, as it is typed, belongs to one of these datatypes."""
    own = datatype_of(value)
    if own in ranges or RDFS.Literal in ranges:
        return True
    if own in _WHOLE or own == XSD.decimal:
        numbers = (each for each in ranges if each in _WHOLE or each == XSD.decimal)
        return OWL.real in ranges or any(_DATATYPES[n].allows(value_of(value)) for n in numbers)
    if own == XSD.dateTimeStamp:
        return XSD.dateTime in ranges
    # Strictly a text with a language is no string, but ontologies mean it to be one.
    return own in _TEXTS and not _TEXTS.isdisjoint(ranges)


def _wanted(datatypes: Collection[Term]) -> str:
    kinds = (_DATATYPES[datatype] for datatype in datatypes)
    return ", or ".join(f"{kind.noun}, such as {kind.example}" for kind in kinds)


def _quoted(text: str) -> str:
    return f"“{text if len(text) <= _LONGEST_QUOTED else text[:_LONGEST_QUOTED] + '…'}”"


def by_value(term: Term) -> Term:
    """One spelling for all literals of the same value. Many stores keep "007" as "7"."""
    if not (is_literal(term) and term.endswith(">") and is_valid(term)):
        return term
    datatype = ox.NamedNode(value_of(datatype_of(term)))
    store = ox.Store()
    store.add(ox.Quad(datatype, datatype, ox.Literal(value_of(term), datatype=datatype)))
    return str(next(iter(store)).object)

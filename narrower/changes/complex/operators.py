"""What the comparisons and functions of the language mean."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from narrower.rdf.terms import (
    Term,
    datatype_of,
    is_blank,
    is_iri,
    is_literal,
    language_of,
    value_of,
)
from narrower.rdf.vocabulary import XSD

_INTEGERS = ("Long", "Int", "Short", "Byte")
_NUMERIC = frozenset(
    XSD[name]
    for name in (
        *("decimal", "double", "float", "integer", "positiveInteger", "negativeInteger"),
        *("nonNegativeInteger", "nonPositiveInteger"),
        *(size.lower() for size in _INTEGERS),
        *(f"unsigned{size}" for size in _INTEGERS),
    )
)
_TEMPORAL = frozenset(XSD[name] for name in ("date", "dateTime", "gYear", "gYearMonth"))
_YEAR = re.compile(r"(-?[0-9]{4,12})(.*)")


class Operator(NamedTuple):
    name: str
    takes_sets: tuple[bool, ...]
    """For each operand."""
    test: Callable[..., bool]


def number_of(term: Term) -> Decimal | None:
    if not is_literal(term) or datatype_of(term) not in _NUMERIC:
        return None
    try:
        number = Decimal(value_of(term))
    except InvalidOperation:
        return None
    return None if number.is_nan() else number


def _ordered(compare: Callable[[Any, Any], bool]) -> Callable[[Term, Term], bool]:
    """A test that puts two terms in order with this comparison.

    Numbers go by value, dates by year and then as written, and the rest as text. Things of
    different kinds are in no order.
    """

    def test(left: Term, right: Term) -> bool:
        numbers = number_of(left), number_of(right)
        if numbers != (None, None):
            return None not in numbers and compare(*numbers)
        if left[0] != right[0]:
            return False
        texts = value_of(left), value_of(right)
        if is_literal(left) and not _TEMPORAL.isdisjoint(map(datatype_of, (left, right))):
            one, other = map(_YEAR.fullmatch, texts)
            if one and other:
                return compare((int(one[1]), one[2]), (int(other[1]), other[2]))
        return compare(*texts)

    return test


def _as_sets(compare: Callable[[set[Term], set[Term]], bool]) -> Callable[..., bool]:
    return lambda left, right: compare(set(left), set(right))


def _on_text(test: Callable[[str, str], bool]) -> Callable[[Term, Term], bool]:
    return lambda left, right: test(value_of(left), value_of(right))


def _has_language(term: Term, tag: Term) -> bool:
    return f"{language_of(term)}-".startswith(f"{value_of(tag).lower()}-")


def _has_datatype(term: Term, datatype: Term) -> bool:
    return is_literal(term) and datatype_of(term) == datatype


def _at_least(terms: tuple[Term, ...], size: Term) -> bool:
    return (number := number_of(size)) is not None and len(terms) >= number


_TERM, _SET = (False,), (True,)

COMPARISONS = (
    Operator("=", _TERM * 2, operator.eq),
    Operator("!=", _TERM * 2, operator.ne),
    Operator("<", _TERM * 2, _ordered(operator.lt)),
    Operator("<=", _TERM * 2, _ordered(operator.le)),
    Operator(">", _TERM * 2, _ordered(operator.gt)),
    Operator(">=", _TERM * 2, _ordered(operator.ge)),
    Operator("in", _TERM + _SET, lambda term, terms: term in terms),
    Operator("not in", _TERM + _SET, lambda term, terms: term not in terms),
    Operator("=", _SET * 2, operator.eq),
    Operator("!=", _SET * 2, operator.ne),
    Operator("subSet", _SET * 2, _as_sets(operator.le)),
    Operator("properSubset", _SET * 2, _as_sets(operator.lt)),
    Operator("superSet", _SET * 2, _as_sets(operator.ge)),
    Operator("properSuperset", _SET * 2, _as_sets(operator.gt)),
)

# There is no regular expression among them, since a bad one could not be stopped.
FUNCTIONS = (
    Operator("contains", _TERM * 2, _on_text(operator.contains)),
    Operator("startsWith", _TERM * 2, _on_text(str.startswith)),
    Operator("endsWith", _TERM * 2, _on_text(str.endswith)),
    Operator("strStarts", _TERM * 2, _on_text(str.startswith)),
    Operator("strEnds", _TERM * 2, _on_text(str.endswith)),
    Operator("isIRI", _TERM, is_iri),
    Operator("isBlank", _TERM, is_blank),
    Operator("isLiteral", _TERM, is_literal),
    Operator("isNumeric", _TERM, lambda term: number_of(term) is not None),
    Operator("hasLanguage", _TERM * 2, _has_language),
    Operator("hasDatatype", _TERM * 2, _has_datatype),
    Operator("isEmpty", _TERM, operator.not_),
    Operator("isEmpty", _SET, operator.not_),
    Operator("atLeast", _SET + _TERM, _at_least),
    Operator("overlaps", _SET * 2, lambda left, right: not set(left).isdisjoint(right)),
)


def named(name: str) -> list[Operator]:
    """The forms of a comparison or function, whose name may be in any letter case."""
    return [each for each in (*COMPARISONS, *FUNCTIONS) if each.name.lower() == name.lower()]

"""Filters as tests on rows, in which each variable has a fixed slot."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from narrower.changes.change import members
from narrower.changes.complex.facts import ChangeFacts
from narrower.changes.complex.operators import named, number_of
from narrower.changes.complex.syntax import (
    AllOf,
    AnyOf,
    Call,
    ComparisonFilter,
    Condition,
    Constant,
    Filter,
    Not,
    Operand,
    Primitive,
    Quantified,
    Variable,
    free_variables,
)
from narrower.rdf.terms import Term

Row = tuple[Any, ...]
"""For each change of a definition in turn, its arguments and then the change itself."""
Test = Callable[[Row], bool]

_QUANTIFIERS: dict[str, Callable[[Any], bool]] = {
    "each": all,
    "some": any,
    "none": lambda results: not any(results),
}


class FilterScope(NamedTuple):
    slots: Mapping[Variable, int]
    width: int
    before: ChangeFacts
    after: ChangeFacts

    def facts(self, condition: Condition) -> ChangeFacts:
        return self.after if condition.after else self.before


def all_of(filters: Sequence[Filter], scope: FilterScope) -> Test:
    tests = [_test(filter_, scope) for filter_ in filters]
    return tests[0] if len(tests) == 1 else lambda row: all(test(row) for test in tests)


def allowed_terms(filter_: Filter) -> tuple[Variable, tuple[Term, ...]] | None:
    """The variable and its constants, if the filter only says that it is one of them."""
    match filter_:
        case ComparisonFilter("=" | "in", (Variable() as variable, Constant(value))):
            exact = all(number_of(term) is None for term in members(value))
            if exact and not (variable.is_set or variable.is_optional):
                return variable, members(value)
    return None


def _test(filter_: Filter, scope: FilterScope) -> Test:
    match filter_:
        case AllOf(parts):
            return all_of(parts, scope)
        case AnyOf(parts):
            tests = [_test(part, scope) for part in parts]
            return lambda row: any(test(row) for test in tests)
        case Not(body):
            test = _test(body, scope)
            return lambda row: not test(row)
        case Quantified():
            return _unless_empty(_quantified(filter_, scope), filter_, scope)
        case Call(function) if function.lower() == "isempty":
            return _primitive(filter_, scope)
        case _:
            return _unless_empty(_primitive(filter_, scope), filter_, scope)


def _unless_empty(test: Test, filter_: Filter, scope: FilterScope) -> Test:
    """The test, with a guard for variables that are empty.

    An empty value passes if its name ends in OPT. Otherwise an empty term fails, and an empty set
    is a set like any other.
    """
    variables = {filter_.over} if isinstance(filter_, Quantified) else set(free_variables(filter_))
    for variable in variables:
        if variable.is_optional or not variable.is_set:
            test = _guarded(test, scope.slots[variable], variable.is_optional)
    return test


def _guarded(test: Test, slot: int, if_empty: bool) -> Test:
    return lambda row: test(row) if row[slot] else if_empty


def _quantified(filter_: Quantified, scope: FilterScope) -> Test:
    inner = scope._replace(
        slots={**scope.slots, filter_.element: scope.width}, width=scope.width + 1
    )
    test, slot = _test(filter_.body, inner), scope.slots[filter_.over]
    quantifier = _QUANTIFIERS[filter_.quantifier]
    return lambda row: quantifier(test((*row, element)) for element in row[slot])


def _primitive(filter_: Primitive, scope: FilterScope) -> Test:
    getters = [_getter(operand, scope) for operand in filter_.operands]
    if isinstance(filter_, Condition):
        (s, p, o), facts, negated = getters, scope.facts(filter_), filter_.negated
        if filter_.inferred:
            return lambda row: facts.entails((s(row), p(row), o(row))) != negated
        return lambda row: ((s(row), p(row), o(row)) in facts.stated) != negated

    test = _operator(filter_)
    if len(getters) == 1:
        (only,) = getters
        return lambda row: test(only(row))
    left, right = getters
    return lambda row: test(left(row), right(row))


def _operator(filter_: ComparisonFilter | Call) -> Callable[..., bool]:
    name = filter_.operator if isinstance(filter_, ComparisonFilter) else filter_.function
    kinds = tuple(operand.is_set for operand in filter_.operands)
    constants = (members(o.value) for o in filter_.operands if isinstance(o, Constant))
    numeric = any(number_of(term) is not None for terms in constants for term in terms)
    if numeric and name in ("=", "!=", "in", "not in") and not kinds[0]:
        # Whoever writes n = 5 also means "05"^^xsd:int and 5.0.
        wanted = name in ("=", "in")
        return lambda left, right: (_value(left) in map(_value, members(right))) == wanted
    return next(form.test for form in named(name) if form.takes_sets == kinds)


def _value(term: Term) -> object:
    return term if (number := number_of(term)) is None else number


def _getter(operand: Operand, scope: FilterScope) -> Callable[[Row], Any]:
    if isinstance(operand, Variable):
        return itemgetter(scope.slots[operand])
    value = operand.value
    return lambda _: value

"""Everything that can be wrong with definitions that parse, found before any of them runs."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter

from narrower.changes import CATALOGUE
from narrower.changes.complex.operators import FUNCTIONS, named
from narrower.changes.complex.parsing import DEEPEST_NESTING
from narrower.changes.complex.syntax import (
    Call,
    ComparisonFilter,
    Condition,
    Definition,
    DefinitionError,
    Filter,
    Operand,
    Pattern,
    Primitive,
    Quantified,
    TextPosition,
    Variable,
    free_variables,
    parts_of,
)
from narrower.text import counted

# A definition may take the name of any other change, so that new ones never break it.
_SIMPLE = re.compile(
    r"(Add|Delete)_(Type_\w+|Super\w+|Property_Instance|Domain|Range|Comment|Label)"
    r"|Change_(Comment|Label)|(Rename|Merge|Split|Retype)_\w+"
)


def validated(definitions: Sequence[Definition]) -> list[Definition]:
    """The definitions, each after those that it is built on."""
    by_name: dict[str, Definition] = {}
    for definition in definitions:
        name = definition.name
        if name in by_name:
            problem = f"{name} is already defined, in line {by_name[name].position.line}."
            raise DefinitionError(definition.position, problem)
        if name in CATALOGUE and _SIMPLE.fullmatch(name):
            raise DefinitionError(definition.position, f"{name} is the name of a simple change.")
        by_name[name] = definition

    signatures = {name: type_.parameters for name, type_ in CATALOGUE.items()} | {
        definition.name: tuple(parameter.name for parameter in definition.parameters)
        for definition in definitions
    }
    for definition in definitions:
        for pattern in definition.patterns:
            _check_pattern(pattern, signatures)
        if all(pattern.optional for pattern in definition.patterns):
            problem = (
                f"Every change in {definition.name} is optional. At least one must be required."
            )
            raise DefinitionError(definition.position, problem)
        bound = {variable for pattern in definition.patterns for variable in pattern.variables}
        for filter_ in definition.filters:
            _check_filter(filter_, bound)
        _check_bindings(definition, bound)
    return _in_dependency_order(by_name)


def _check_pattern(pattern: Pattern, signatures: Mapping[str, tuple[str, ...]]) -> None:
    if pattern.change not in signatures:
        problem = f"There is no change called {pattern.change}.{_hint(pattern.change, signatures)}"
        raise DefinitionError(pattern.position, problem)
    parameters = signatures[pattern.change]
    if len(parameters) != len(pattern.variables):
        raise DefinitionError(
            pattern.position,
            f"{pattern.change}({', '.join(parameters)}) takes "
            f"{counted(len(parameters), 'parameter')}, not {len(pattern.variables)}.",
        )
    for parameter, variable in zip(parameters, pattern.variables, strict=True):
        _expect(variable, parameter[0].isupper(), f"{pattern.change}'s {parameter} is")


def _check_filter(filter_: Filter, bound: Set[Variable]) -> None:
    if isinstance(filter_, Primitive | Quantified):
        variables = list(dict.fromkeys(free_variables(filter_)))
        for variable in variables:
            _expect_bound(variable, bound)
            if variable.is_optional and len(variables) > 1:
                problem = f"{variable.name} may be empty, so a filter cannot relate it to another."
                raise DefinitionError(variable.position, problem)

    match filter_:
        case Quantified(element=element, over=over):
            _expect(element, False, "An element is")
            _expect(over, True, "A quantifier runs over")
            if element in bound:
                raise DefinitionError(element.position, f"{element.name} is already in use here.")
            bound = {*bound, element}
        case Condition():
            for operand in filter_.operands:
                _expect(operand, False, "Each part of a triple is")
        case ComparisonFilter():
            _check_operands(filter_.operator, filter_.operands, filter_.operands[0].position)
        case Call():
            _check_operands(filter_.function, filter_.operands, filter_.position)
    for part in parts_of(filter_):
        _check_filter(part, bound)


def _check_operands(name: str, operands: Sequence[Operand], position: TextPosition) -> None:
    if not (forms := named(name)):
        known = ", ".join(dict.fromkeys(function.name for function in FUNCTIONS))
        raise DefinitionError(position, f"There is no function {name}. There are: {known}.")
    form = next((form for form in forms if form.takes_sets[0] == operands[0].is_set), forms[0])
    if len(form.takes_sets) != len(operands):
        problem = (
            f"{form.name} takes {counted(len(form.takes_sets), 'argument')}, not {len(operands)}."
        )
        raise DefinitionError(position, problem)
    for operand, is_set in zip(operands, form.takes_sets, strict=True):
        _expect(operand, is_set, f"Here '{form.name}' needs")


def _check_bindings(definition: Definition, bound: Set[Variable]) -> None:
    _expect_distinct(definition.parameters, "is a parameter twice")
    _expect_distinct((binding.parameter for binding in definition.bindings), "is bound twice")
    for binding in definition.bindings:
        parameter = binding.parameter
        if parameter not in definition.parameters:
            problem = f"{parameter.name} is not a parameter of {definition.name}."
            raise DefinitionError(parameter.position, problem)
        if parameter in bound and (binding.union or parameter != binding.source):
            problem = f"{parameter.name} already has a value from the change list."
            raise DefinitionError(parameter.position, problem)
        _expect_bound(binding.source, bound)
        source = "A union is" if binding.union else f"{binding.source.name} is"
        _expect(parameter, binding.union or binding.source.is_set, source)
    for parameter in definition.parameters:
        if definition.binding_of(parameter).source not in bound:
            raise DefinitionError(
                parameter.position,
                f"The parameter {parameter.name} is unbound. "
                "Use it in the change list, or give it a value in the binding list.",
            )


def _in_dependency_order(by_name: Mapping[str, Definition]) -> list[Definition]:
    needs = {
        name: [pattern.change for pattern in definition.patterns if pattern.change in by_name]
        for name, definition in by_name.items()
    }
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        problem = f"The definitions form a cycle: {' needs '.join(cycle)}."
        raise DefinitionError(by_name[cycle[0]].position, problem) from None

    depths: dict[str, int] = {}
    for name in order:
        depths[name] = 1 + max((depths[needed] for needed in needs[name]), default=0)
        if depths[name] > DEEPEST_NESTING:
            problem = f"{name} is built on definitions more than {DEEPEST_NESTING} deep."
            raise DefinitionError(by_name[name].position, problem)
    return [by_name[name] for name in order]


def _expect(operand: Operand, is_set: bool, context: str) -> None:
    if operand.is_set != is_set:
        problem = f"{context} {'a set' if is_set else 'one term'}"
        if isinstance(operand, Variable):
            problem += (
                f", so {operand.name} must start with a {'capital' if is_set else 'small'} letter"
            )
        raise DefinitionError(operand.position, f"{problem}.")


def _expect_bound(variable: Variable, bound: Set[Variable]) -> None:
    if variable not in bound:
        hint = _hint(variable.name, (other.name for other in bound))
        problem = f"{variable.name} is unbound: no change in the change list has it.{hint}"
        raise DefinitionError(variable.position, problem)


def _expect_distinct(variables: Iterable[Variable], complaint: str) -> None:
    seen = set()
    for variable in variables:
        if variable in seen:
            raise DefinitionError(variable.position, f"{variable.name} {complaint}.")
        seen.add(variable)


def _hint(name: str, known: Iterable[str]) -> str:
    return "".join(f" Did you mean {near}?" for near in get_close_matches(name, sorted(known), 1))

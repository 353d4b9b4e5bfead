"""Definitions as they are written."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from narrower.changes.phrases import Argument
from narrower.errors import BadInput


class TextPosition(NamedTuple):
    source: str
    line: int
    column: int


class DefinitionError(BadInput):
    """A mistake in a definition. Lines and columns count from 1."""

    def __init__(self, position: TextPosition, problem: str) -> None:
        super().__init__(position, problem)
        self.source, self.line, self.column = position
        self.problem = problem
        """The message without its place, to show beside the line."""

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}, column {self.column}: {self.problem}"


@dataclass(frozen=True)
class Variable:
    name: str
    position: TextPosition = field(compare=False)

    @property
    def is_set(self) -> bool:
        return self.name[0].isupper()

    @property
    def is_optional(self) -> bool:
        return self.name.endswith("OPT")


@dataclass(frozen=True)
class Constant:
    value: Argument
    position: TextPosition = field(compare=False)

    @property
    def is_set(self) -> bool:
        return not isinstance(self.value, str)


Operand: TypeAlias = Variable | Constant


@dataclass(frozen=True)
class ComparisonFilter:
    operator: str
    """In lower case."""
    operands: tuple[Operand, Operand]


@dataclass(frozen=True)
class Condition:
    """That a triple is, or is not, in the version before or after."""

    operands: tuple[Operand, Operand, Operand]
    after: bool
    inferred: bool
    negated: bool


@dataclass(frozen=True)
class Call:
    function: str
    operands: tuple[Operand, ...]
    position: TextPosition


@dataclass(frozen=True)
class Quantified:
    quantifier: str
    element: Variable
    over: Variable
    body: "Filter"


@dataclass(frozen=True)
class Not:
    body: "Filter"


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Filter", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Filter", ...]


Primitive: TypeAlias = ComparisonFilter | Condition | Call
Filter: TypeAlias = Primitive | Quantified | Not | AllOf | AnyOf


@dataclass(frozen=True, eq=False)
class Pattern:
    """One entry of a change list."""

    change: str
    variables: tuple[Variable, ...]
    optional: bool
    many: bool
    position: TextPosition


@dataclass(frozen=True)
class Binding:
    source: Variable
    parameter: Variable
    union: bool


@dataclass(frozen=True)
class Definition:
    name: str
    parameters: tuple[Variable, ...]
    patterns: tuple[Pattern, ...]
    filters: tuple[Filter, ...]
    """All must hold. An outermost `&&` is split into its parts."""
    bindings: tuple[Binding, ...]
    position: TextPosition

    def binding_of(self, parameter: Variable) -> Binding:
        """The parameter's binding. One with none of its own takes the variable of the same name."""
        stated = (binding for binding in self.bindings if binding.parameter == parameter)
        return next(stated, Binding(parameter, parameter, union=False))


def parts_of(filter_: Filter) -> tuple[Filter, ...]:
    if isinstance(filter_, AllOf | AnyOf):
        return filter_.parts
    return (filter_.body,) if isinstance(filter_, Not | Quantified) else ()


def free_variables(filter_: Filter) -> Iterator[Variable]:
    if isinstance(filter_, Quantified):
        yield filter_.over
        yield from (each for each in free_variables(filter_.body) if each != filter_.element)
    elif isinstance(filter_, Primitive):
        yield from (operand for operand in filter_.operands if isinstance(operand, Variable))
    else:
        for part in parts_of(filter_):
            yield from free_variables(part)

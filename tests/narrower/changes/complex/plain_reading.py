"""The meaning of a definition, read off the thesis with no index, plan or shortcut."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from narrower.changes import Diff
from narrower.changes.complex import Definitions
from narrower.changes.complex.syntax import (
    AllOf,
    AnyOf,
    Call,
    ComparisonFilter,
    Condition,
    Definition,
    Filter,
    Not,
    Pattern,
    Quantified,
    Variable,
    free_variables,
)

Solution = dict[Variable | Pattern, Any]


class Found(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    contains: tuple[Any, ...]


def detect_plainly(definitions: Definitions, diff: Diff) -> list[Found]:
    changes: dict[str, Sequence[Any]] = defaultdict(list, diff.found)
    for definition in definitions.in_dependency_order:
        solutions = _solutions(definition, changes, diff)
        changes[definition.name] = list(_grouped(definition, solutions))
    return [found for name in definitions.names for found in changes[name]]


def _solutions(
    definition: Definition, changes: Mapping[str, Sequence[Any]], diff: Diff
) -> list[Solution]:
    """Required changes are joined, and optional ones left-joined in the order written."""
    solutions: list[Solution] = [{}]
    binder: dict[Variable, Pattern] = {}
    filters = list(definition.filters)
    for pattern in sorted(definition.patterns, key=lambda pattern: pattern.optional):
        binder = dict.fromkeys(pattern.variables, pattern) | binder
        due = [f for f in filters if set(free_variables(f)) <= binder.keys()]
        filters = [f for f in filters if f not in due]
        used = [*pattern.variables, *(variable for f in due for variable in free_variables(f))]
        parents = {binder[variable] for variable in used} - {pattern}
        extended = []
        for solution in solutions:
            matches = [
                match
                for change in changes[pattern.change]
                if parents <= solution.keys()
                and (match := _merged(solution, pattern, change))
                and all(_holds(filter_, match, diff) for filter_ in due)
            ]
            extended += matches or ([solution] if pattern.optional else [])
        solutions = extended
    return solutions


def _merged(solution: Solution, pattern: Pattern, change: Any) -> Solution | None:
    merged = solution | {pattern: change}
    for variable, value in zip(pattern.variables, change.arguments, strict=True):
        if merged.setdefault(variable, value) != value:
            return None
    return merged


def _holds(filter_: Filter, solution: Solution, diff: Diff) -> bool:
    match filter_:
        case AllOf(parts):
            return all(_holds(part, solution, diff) for part in parts)
        case AnyOf(parts):
            return any(_holds(part, solution, diff) for part in parts)
        case Not(body):
            return not _holds(body, solution, diff)
        case Quantified(quantifier, element, over, body):
            results = [_holds(body, solution | {element: v}, diff) for v in solution[over]]
            verdicts = {"each": all(results), "some": any(results), "none": not any(results)}
            return verdicts[quantifier] or (over.is_optional and not results)

    empty = [v for v in free_variables(filter_) if not solution[v]]
    if any(variable.is_optional for variable in empty):
        return True
    if any(not variable.is_set for variable in empty):
        return False
    values: list[Any] = [
        solution[o] if isinstance(o, Variable) else o.value for o in filter_.operands
    ]
    match filter_:
        case Condition(after=after, negated=negated):
            return (tuple(values) in (diff.new if after else diff.old)) != negated
        case Call("overlaps"):
            return bool(set(values[0]) & set(values[1]))
        case ComparisonFilter("=" | "!=" as operator):
            return bool(values[0] == values[1]) == (operator == "=")
        case ComparisonFilter("in" | "not in" as operator):
            return (values[0] in values[1]) == (operator == "in")
        case ComparisonFilter("<"):
            return bool(values[0] < values[1])
        case ComparisonFilter("subset"):
            return set(values[0]) <= set(values[1])
    raise NotImplementedError(filter_)


def _grouped(definition: Definition, solutions: list[Solution]) -> Iterator[Found]:
    def value(solution: Solution, variable: Variable) -> Any:
        return solution.get(variable, () if variable.is_set else "")

    def union(group: list[Solution], variable: Variable) -> tuple[str, ...]:
        values = (value(solution, variable) for solution in group)
        return tuple(sorted({t for v in values for t in (v if variable.is_set else [v]) if t}))

    bindings = [definition.binding_of(parameter) for parameter in definition.parameters]
    groups = defaultdict(list)
    for solution in solutions:
        singles = [id(solution.get(pattern)) for pattern in definition.patterns if not pattern.many]
        plain = [value(solution, binding.source) for binding in bindings if not binding.union]
        groups[(*singles, *plain)].append(solution)
    for group in groups.values():
        arguments = (
            union(group, b.source) if b.union else value(group[0], b.source) for b in bindings
        )
        parts = {id(s[p]): s[p] for s in group for p in definition.patterns if p in s}
        yield Found(definition.name, tuple(arguments), tuple(parts.values()))

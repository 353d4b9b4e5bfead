"""Joining a definition's changes through hash indexes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any

from narrower.changes.complex.filters import FilterScope, Row, all_of
from narrower.changes.complex.instance import EMPTY
from narrower.changes.complex.planning import JoinPlan, JoinStep
from narrower.changes.complex.sources import Sources
from narrower.changes.complex.syntax import ComparisonFilter, Condition, Constant, Filter, Variable

_Lookup = Callable[[Row], Sequence[Row]]
"""The candidates that may extend a row."""


def joined(plan: JoinPlan, sources: Sources, spend: Callable[[int], None]) -> list[Row]:
    """Every way to fill the change list. `spend` is told of combinations before they are made."""
    first, *others = plan.steps
    rows = first.candidates
    for step in others:
        if rows:
            rows = _extended(rows, step, sources.scope(plan.slots, step.slot + 1), spend)
    return rows


def _extended(
    rows: list[Row], step: JoinStep, scope: FilterScope, spend: Callable[[int], None]
) -> list[Row]:
    lookup, filters = _lookup(step, scope)
    found: list[Sequence[Row]] = []
    for row in rows:
        orphan = step.parents and not all(row[parent] for parent in step.parents)
        found.append(candidates := () if orphan else lookup(row))
        spend(len(candidates))
    if filters:
        test = all_of(filters, scope)
        found = [
            [candidate for candidate in candidates if test(row + candidate)]
            for row, candidates in zip(rows, found, strict=True)
        ]

    blanks = tuple(() if variable.is_set else EMPTY for variable in step.pattern.variables)
    pairs = zip(rows, found, strict=True)
    if step.collects:
        return [
            (*row, *blanks, matches) for row, matches in pairs if matches or step.pattern.optional
        ]
    absent = [(*blanks, None)] if step.pattern.optional else []
    return [row + match for row, matches in pairs for match in matches or absent]


def _lookup(step: JoinStep, scope: FilterScope) -> tuple[_Lookup, list[Filter]]:
    """The best index for a step, and the filters that its answers must still pass."""
    own = {variable: slot for slot, variable in reversed(list(enumerate(step.pattern.variables)))}
    earlier = {variable: slot for variable, slot in scope.slots.items() if slot < step.start}
    keys = [(earlier[variable], own[variable]) for variable in own if variable in earlier]
    for filter_ in step.filters:
        if isinstance(filter_, ComparisonFilter) and filter_.operator == "=":
            for one, other in (filter_.operands, filter_.operands[::-1]):
                if isinstance(one, Variable) and isinstance(other, Variable):
                    keys += [(earlier[one], own[other])] if one in earlier and other in own else []
    if keys:
        row_key, candidate_key = (itemgetter(*slots) for slots in zip(*keys, strict=True))
        index = _index((candidate_key(candidate), candidate) for candidate in step.candidates)
        return (lambda row: index.get(row_key(row), ())), step.filters

    for filter_ in step.filters:
        if lookup := _through(filter_, step.candidates, own, earlier, scope):
            return lookup, [other for other in step.filters if other is not filter_]
    return (lambda _: step.candidates), step.filters


def _through(
    filter_: Filter,
    candidates: list[Row],
    own: Mapping[Variable, int],
    earlier: Mapping[Variable, int],
    scope: FilterScope,
) -> _Lookup | None:
    """A lookup that gives exactly what passes `x in X` or `(x, property, y) in Vaf`."""
    match filter_:
        case ComparisonFilter("in", (Variable() as element, Variable() as set_)) if (
            element in earlier
        ):
            index = _index((term, each) for each in candidates for term in each[own[set_]])
            slot = earlier[element]
            return lambda row: index.get(row[slot], ())
        case ComparisonFilter("in", (Variable() as element, Variable() as set_)):
            return _by_any(candidates, own[element], itemgetter(earlier[set_]))
        case Condition(
            (Variable() as subject, Constant(str(predicate)), Variable() as object_),
            inferred=False,
            negated=False,
        ):
            known, sought = (subject, object_) if subject in earlier else (object_, subject)
            neighbours = scope.facts(filter_).neighbours(predicate, known is subject)
            slot = earlier[known]
            return _by_any(
                candidates, own[sought], lambda row: sorted(neighbours.get(row[slot], ()))
            )
    return None


def _by_any(candidates: list[Row], slot: int, keys: Callable[[Row], Iterable[Any]]) -> _Lookup:
    index = _index((candidate[slot], candidate) for candidate in candidates)
    return lambda row: [candidate for key in keys(row) for candidate in index.get(key, ())]


def _index(entries: Iterable[tuple[Any, Row]]) -> Mapping[Any, list[Row]]:
    index = defaultdict(list)
    for key, row in entries:
        index[key].append(row)
    return index

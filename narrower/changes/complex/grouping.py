"""From joined rows to complex changes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any

from narrower.changes.complex.filters import Row
from narrower.changes.complex.instance import ComplexChange
from narrower.changes.complex.planning import JoinPlan, JoinStep
from narrower.changes.complex.syntax import Binding, Definition
from narrower.changes.phrases import Argument

_Group = Sequence[Row]


def instances(
    definition: Definition, plan: JoinPlan, rows: list[Row], nested: bool
) -> Iterator[ComplexChange]:
    """Yield the complex changes that a definition's joined rows make.

    `nested` says whether any of the definition's changes is complex itself.
    """
    name, parameters = definition.name, tuple(each.name for each in definition.parameters)
    bindings = [definition.binding_of(parameter) for parameter in definition.parameters]
    steps = sorted(plan.steps, key=lambda step: definition.patterns.index(step.pattern))
    build = _gathered if _needs_gathering(steps, bindings) else _row_by_row
    for arguments, contains in build(plan, steps, bindings, rows):
        size = len(contains)
        if nested:
            size += sum([part.size for part in contains if type(part) is ComplexChange])
        yield ComplexChange(name, arguments, contains, parameters, size)


def _needs_gathering(steps: Sequence[JoinStep], bindings: Iterable[Binding]) -> bool:
    one_change_twice = len({step.pattern.change for step in steps}) < len(steps)
    return (
        one_change_twice
        or any(step.pattern.many for step in steps)
        or any(binding.union for binding in bindings)
    )


def _row_by_row(
    plan: JoinPlan, steps: Sequence[JoinStep], bindings: Sequence[Binding], rows: list[Row]
) -> Iterator[tuple[Row, Row]]:
    arguments = map(_picker([plan.slots[binding.source] for binding in bindings]), rows)
    contents = map(_picker([step.slot for step in steps]), rows)
    if any(step.pattern.optional for step in steps):
        return zip(arguments, (tuple(filter(None, parts)) for parts in contents), strict=True)
    return zip(arguments, contents, strict=True)


def _gathered(
    plan: JoinPlan, steps: Sequence[JoinStep], bindings: Sequence[Binding], rows: list[Row]
) -> Iterator[tuple[Row, Row]]:
    values = [_value(plan, binding) for binding in bindings]
    for group in _groups(plan, bindings, rows):
        # By identity, since hashing a change would go through all that it contains.
        parts = {
            id(part): part for step in steps for part in _column(step, step.slot, group) if part
        }
        yield tuple([value(group) for value in values]), tuple(parts.values())


def _groups(plan: JoinPlan, bindings: Iterable[Binding], rows: list[Row]) -> Iterable[_Group]:
    """Group the rows that have the same single changes and the same plain parameters."""
    if all(step.collects or not step.pattern.many for step in plan.steps):
        return zip(rows)
    singles = _picker([step.slot for step in plan.steps if not step.pattern.many])
    plain = _picker([plan.slots[binding.source] for binding in bindings if not binding.union])
    groups = defaultdict(list)
    for row in rows:
        groups[(*map(id, singles(row)), *plain(row))].append(row)
    return groups.values()


def _value(plan: JoinPlan, binding: Binding) -> Callable[[_Group], Argument]:
    slot = plan.slots[binding.source]
    step = plan.step_at(slot)
    if not binding.union:
        return lambda group: group[0][slot]
    if binding.source.is_set:
        return lambda group: tuple(sorted(set().union(*_column(step, slot, group))))
    return lambda group: tuple(sorted(filter(None, set(_column(step, slot, group)))))


def _column(step: JoinStep, slot: int, group: _Group) -> list[Any]:
    if step.collects:
        place, matches = slot - step.start, step.slot
        return [match[place] for row in group for match in row[matches]]
    return [row[slot] for row in group]


def _picker(slots: Sequence[int]) -> Callable[[Row], Row]:
    """Like `itemgetter`, but it gives a tuple however few slots there are."""
    if len(slots) > 1:
        return itemgetter(*slots)
    return itemgetter(slice(slots[0], slots[0] + 1) if slots else slice(0))

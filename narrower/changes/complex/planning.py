"""The order in which a definition's changes are joined, and where each filter applies."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

from narrower.changes.complex.filters import Row
from narrower.changes.complex.sources import Sources
from narrower.changes.complex.syntax import Definition, Filter, Pattern, Variable, free_variables


@dataclass(frozen=True)
class JoinStep:
    pattern: Pattern
    candidates: list[Row]
    filters: list[Filter]
    """Those that relate it to earlier steps. For an optional change they decide whether it is
    taken in, and never whether the complex change is found."""
    start: int
    """The slot of its first argument."""
    collects: bool
    """Whether its matches go into one row as a list. Nothing later tells them apart, and a row for
    each would multiply with those of every other such change."""
    parents: tuple[int, ...]
    """The slots of the optional changes that it hangs from, and without which it is absent."""

    @property
    def slot(self) -> int:
        """The slot of the change itself."""
        return self.start + len(self.pattern.variables)


@dataclass(frozen=True)
class JoinPlan:
    steps: list[JoinStep]
    slots: Mapping[Variable, int]

    def step_at(self, slot: int) -> JoinStep:
        return next(step for step in self.steps if slot <= step.slot)


def plan(definition: Definition, sources: Sources) -> JoinPlan:
    uses = {filter_: set(free_variables(filter_)) for filter_ in definition.filters}
    required = {
        pattern: sources.rows(pattern, (f for f in uses if uses[f] <= set(pattern.variables)))
        for pattern in definition.patterns
        if not pattern.optional
    }
    optional = [pattern for pattern in definition.patterns if pattern.optional]
    order = list(_linked_order(list(required), (), uses, lambda p: (p.many, len(required[p]))))
    order += _linked_order(optional, tuple(order), uses, optional.index)

    pending = [f for f in uses if not any(uses[f] <= set(p.variables) for p in required)]
    bindings = map(definition.binding_of, definition.parameters)
    grouped_by = {binding.source for binding in bindings if not binding.union}
    slots: dict[Variable, int] = {}
    result = JoinPlan([], slots)
    for number, pattern in enumerate(order):
        start = result.steps[-1].slot + 1 if result.steps else 0
        own = set(pattern.variables)
        new = own - slots.keys()
        due = [f for f in pending if uses[f] <= own | slots.keys()]
        pending = [f for f in pending if f not in due]
        local = [f for f in due if uses[f] <= own]

        inherited = own.union(*(uses[f] for f in due)) - new
        owners = (result.step_at(slots[variable]) for variable in inherited)
        parents = tuple(sorted({step.slot for step in owners if step.pattern.optional}))
        needed_later = grouped_by.union(
            *(later.variables for later in order[number + 1 :]), *(uses[f] for f in pending)
        )
        collects = pattern.many and number > 0 and new.isdisjoint(needed_later)
        candidates = sources.rows(pattern, local) if pattern.optional else required[pattern]
        filters = [f for f in due if f not in local]
        result.steps.append(JoinStep(pattern, candidates, filters, start, collects, parents))
        slots.update({variable: start + pattern.variables.index(variable) for variable in new})
    return result


def _linked_order(
    patterns: Sequence[Pattern],
    placed: Sequence[Pattern],
    uses: Mapping[Filter, Set[Variable]],
    preference: Callable[[Pattern], tuple[bool, int] | int],
) -> Iterator[Pattern]:
    """Yield the patterns in the order in which to join them.

    The next is always the preferred one among those linked to what is placed, if there are any.
    """
    bound = {variable for pattern in placed for variable in pattern.variables}

    def linked(pattern: Pattern) -> bool:
        own = set(pattern.variables)
        related = (used for used in uses.values() if used <= own | bound)
        return bool(own & bound) or any(used & own and used & bound for used in related)

    waiting = list(patterns)
    while waiting:
        chosen = min(list(filter(linked, waiting)) or waiting, key=preference)
        waiting.remove(chosen)
        bound.update(chosen.variables)
        yield chosen

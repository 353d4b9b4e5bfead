"""Finding the complex changes in a diff."""

from collections.abc import Iterable
from operator import attrgetter

from narrower.changes import Diff
from narrower.changes.complex.definitions import Definitions
from narrower.changes.complex.grouping import instances
from narrower.changes.complex.instance import ComplexChange
from narrower.changes.complex.joining import joined
from narrower.changes.complex.planning import plan
from narrower.changes.complex.sources import Sources
from narrower.changes.complex.syntax import Definition, DefinitionError
from narrower.collector import collector_paused
from narrower.rdf.terms import Triple

LEAST_LIMIT = 1_000_000
LIMIT_PER_CHANGE = 5


class TooManyMatches(DefinitionError):
    """A definition was stopped because its result would explode."""


@collector_paused()
def detect(
    definitions: Definitions,
    diff: Diff,
    *,
    ontology: Iterable[Triple] = (),
    limit: int | None = None,
) -> list[ComplexChange]:
    """The complex changes, in the order of their definitions and then of their arguments.

    `ontology` is added to both versions for conditions, so that they can infer in a diff of data.
    `limit` bounds the combinations that one definition tries, and the changes that its results
    contain. By default it is a million, or five for each change in the diff if that is more.
    """
    if limit is None:
        limit = max(LEAST_LIMIT, LIMIT_PER_CHANGE * sum(map(len, diff.found.values())))
    sources = Sources(diff, ontology)
    for definition in definitions.in_dependency_order:
        sources.detected[definition.name] = _detect_one(definition, sources, limit)
    return [change for name in definitions.names for change in sources.detected[name]]


def _detect_one(definition: Definition, sources: Sources, limit: int) -> list[ComplexChange]:
    steps = plan(definition, sources)
    rows = joined(steps, sources, _Allowance(definition, limit).spend)
    nested = any(pattern.change in sources.detected for pattern in definition.patterns)
    found, allowance = [], _Allowance(definition, limit)
    for instance in instances(definition, steps, rows, nested):
        allowance.spend(instance.size)
        found.append(instance)
    return sorted(found, key=attrgetter("arguments"))


class _Allowance:
    def __init__(self, definition: Definition, limit: int) -> None:
        self._definition, self._limit, self._left = definition, limit, limit

    def spend(self, count: int) -> None:
        self._left -= count
        if self._left < 0:
            raise TooManyMatches(
                self._definition.position,
                f"{self._definition.name} was stopped at the limit of {self._limit:,} combinations "
                "of changes. Link its changes by a shared variable, or narrow them with a filter.",
            )

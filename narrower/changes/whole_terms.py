"""Composite changes for a term that comes or goes with all that is said about it."""

from collections import defaultdict
from collections.abc import Iterable, Set

from narrower.changes.catalogue import CATALOGUE, PARENT
from narrower.changes.change import Change, as_set, combined
from narrower.changes.context import DiffContext, Side
from narrower.changes.phrases import Argument
from narrower.changes.structures import STRUCTURES
from narrower.changes.version import TermSort
from narrower.rdf.terms import Term

# A description that has no parameter of its own in the paper's change, but is part of the term.
_EXTRAS = ("Annotation", "Allowed_Domain", "Allowed_Range", *STRUCTURES)


def detect_whole_terms(comparison: DiffContext) -> None:
    for side in comparison.sides:
        by_sort = defaultdict(set)
        for term in side.only_here - side.other.in_schema:
            by_sort[side.version.sort_of(term)].add(term)
        # A link between two such terms goes to its subject, so subjects take theirs first.
        neighbourhoods = {
            sort: _Neighbourhoods(comparison, side, sort, by_sort[sort])
            for sort in TermSort
            if by_sort[sort]
        }
        for sort, neighbourhood in neighbourhoods.items():
            neighbourhood.take_incoming()
            comparison.put(map(neighbourhood.change, sorted(by_sort[sort])))


class _Neighbourhoods:
    """The basic changes around the terms of one sort, filed under the parameter that they fill."""

    def __init__(
        self, comparison: DiffContext, side: Side, sort: TermSort, terms: Set[Term]
    ) -> None:
        self._comparison, self._side, self._sort, self._terms = comparison, side, sort, terms
        self._name = side.name(sort)
        self._parts: dict[Term, list[Change]] = defaultdict(list)
        self._values: dict[str, dict[Term, list[Term]]] = defaultdict(dict)

        self._take([f"Type_{sort}"])
        self._take([f"Type_To_{sort}"], "Types")
        self._take(["Comment"], "Comments")
        self._take(["Label"], "Labels")
        if sort is not TermSort.INDIVIDUAL:
            self._take([PARENT[sort]], "Parents")
            self._take(_EXTRAS)
        if sort is TermSort.PROPERTY:
            self._take(["Domain"], "Domain")
            self._take(["Range"], "Range")

    def take_incoming(self) -> None:
        if self._sort is not TermSort.INDIVIDUAL:
            self._take([PARENT[self._sort]], "Children", position=1)
            if self._sort is TermSort.PROPERTY:
                self._take(["Property_Instance"], "Linked", position=1)
            elif self._sort is not TermSort.CONCEPT:
                self._take([f"Type_To_{sort}" for sort in TermSort], "Instances", position=1)

    def change(self, term: Term) -> Change:
        arguments: list[Argument] = [term]
        for parameter in CATALOGUE[self._name].parameters[1:]:
            values = as_set(self._values[parameter].get(term, ()))
            # The paper's properties have exactly one of each; real ones have any number.
            single = parameter in ("Domain", "Range") and len(values) == 1
            arguments.append(values[0] if single else values)
        return combined(self._name, tuple(arguments), self._parts[term])

    def _take(self, kinds: Iterable[str], parameter: str | None = None, position: int = 0) -> None:
        terms = self._terms
        taken = self._comparison.take(
            map(self._side.name, kinds),
            lambda change: term if (term := change.term(position)) in terms else None,
        )
        for term, changes in taken.items():
            self._parts[term] += changes
            if parameter:
                self._values[parameter][term] = [
                    change.term(other)
                    for change in changes
                    for other in range(len(change.arguments))
                    if other != position
                ]

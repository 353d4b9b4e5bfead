"""The changes that definitions draw on, indexed as far as they are asked for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from narrower.changes import Change, Diff
from narrower.changes.change import members
from narrower.changes.complex.facts import ChangeFacts
from narrower.changes.complex.filters import FilterScope, Row, all_of, allowed_terms
from narrower.changes.complex.instance import ComplexChange
from narrower.changes.complex.syntax import Filter, Pattern, Variable
from narrower.changes.delta import translated
from narrower.changes.phrases import Argument
from narrower.rdf.terms import Triple

_Changes = Sequence[Change | ComplexChange]


class Sources:
    def __init__(self, diff: Diff, ontology: Iterable[Triple]) -> None:
        self.detected: dict[str, list[ComplexChange]] = {}
        self._diff = diff
        self._indexes: dict[tuple[str, int], Mapping[Argument, _Changes]] = {}
        background = set(ontology)

        def before() -> set[Triple]:
            # Arguments go by their new names, so the old version must answer to those too.
            renamed = (translated(triple, diff.new_names) for triple in diff.old)
            return background.union(diff.old, renamed if diff.new_names else ())

        self._before = ChangeFacts(before)
        self._after = ChangeFacts(lambda: background | diff.new if background else diff.new)

    def scope(self, slots: Mapping[Variable, int], width: int) -> FilterScope:
        return FilterScope(slots, width, self._before, self._after)

    def rows(self, pattern: Pattern, filters: Iterable[Filter]) -> list[Row]:
        """The changes that fit the pattern, and pass filters on its variables alone."""
        slots = {variable: pattern.variables.index(variable) for variable in pattern.variables}
        changes, others = self._named(pattern.change), list(filters)
        for filter_ in others:
            if allowed := allowed_terms(filter_):
                index = self._index(pattern.change, slots[allowed[0]])
                changes = [change for term in allowed[1] for change in index.get(term, ())]
                others.remove(filter_)
                break

        rows: list[Row] = [(*change.arguments, change) for change in changes]
        for slot, variable in enumerate(pattern.variables):
            # A property's lone domain or range is a term in a diff, and a set here.
            if variable.is_set and pattern.change not in self.detected:
                rows = [(*row[:slot], members(row[slot]), *row[slot + 1 :]) for row in rows]
            if slot != (first := slots[variable]):
                rows = [row for row in rows if row[slot] == row[first]]
        if others:
            rows = list(filter(all_of(others, self.scope(slots, len(pattern.variables) + 1)), rows))
        return rows

    def _named(self, name: str) -> _Changes:
        return self.detected[name] if name in self.detected else self._diff.found.get(name, ())

    def _index(self, name: str, position: int) -> Mapping[Argument, _Changes]:
        if (name, position) not in self._indexes:
            index = defaultdict(list)
            for change in self._named(name):
                index[change.arguments[position]].append(change)
            self._indexes[name, position] = index
        return self._indexes[name, position]

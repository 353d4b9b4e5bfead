"""How many statements of some data a change of its ontology bears on."""

from collections.abc import Mapping

from narrower.change_report import AnyChange
from narrower.changes import Category, Change
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema

_INHERITED = (Category.MOVED, Category.DOMAIN_AND_RANGE, Category.AXIOMS)
"""What these say of a term holds for all below it too."""


class Bearing:
    def __init__(
        self, schema: Schema, statements: Mapping[Term, int], new_names: Mapping[Term, Term]
    ) -> None:
        self._hierarchies = (schema.classes, schema.properties)
        self._used = [hierarchy.mask(statements) for hierarchy in self._hierarchies]
        self._statements = statements
        self._old_names = {new: old for old, new in new_names.items()}

    def statements(self, change: AnyChange) -> int:
        return sum(self._statements.get(term, 0) for term in self._terms(change))

    def _terms(self, change: AnyChange) -> set[Term]:
        if not isinstance(change, Change):
            return {term for part in change.contains for term in self._terms(part)}
        # Nothing is inferred from inverses, and one release may add hundreds.
        if not change.structural or change.name.endswith("_Inverse"):
            return set()
        terms = {*change.terms, *(self._old_names.get(term, term) for term in change.terms)}
        if change.category in _INHERITED:
            for hierarchy, used in zip(self._hierarchies, self._used, strict=True):
                terms.update(hierarchy.members(hierarchy.below(hierarchy.mask(terms)) & used))
        return terms

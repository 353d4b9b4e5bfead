"""How many statements of some data a change of its ontology bears on."""

from collections import Counter
from collections.abc import Collection, Mapping

from narrower.changes import Category, Change
from narrower.changes.report import AnyChange
from narrower.rdf.dataset import OBJECT
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema

_INHERITED = (Category.MOVED, Category.DOMAIN_AND_RANGE, Category.AXIOMS)
"""What these say of a term holds for all below it too."""


def counted_twice(data: IndexedData, terms: Collection[Term]) -> Counter[tuple[Term, Term]]:
    """The statements with one of the terms as predicate and one as object, counted by that pair."""
    texts, rows = data.terms.texts, data.degrees(data.numbers(terms), OBJECT).tolist()
    return Counter({(texts[p], texts[o]): size for o, p, size in rows if texts[p] in terms})


class Impact:
    def __init__(
        self,
        schema: Schema,
        statements: Mapping[Term, int],
        new_names: Mapping[Term, Term],
        twice: Mapping[tuple[Term, Term], int],
    ) -> None:
        """`statements` counts by term, and `twice` is `counted_twice` for those terms."""
        self._hierarchies = (schema.classes, schema.properties)
        self._used = [hierarchy.mask(statements) for hierarchy in self._hierarchies]
        self._statements, self._twice = statements, twice
        self._old_names = {new: old for old, new in new_names.items()}

    def statements(self, change: AnyChange) -> int:
        """Each counts once, even if the change concerns both its predicate and its object."""
        terms = self._terms(change)
        uses = sum(self._statements.get(term, 0) for term in terms)
        return uses - sum(n for pair, n in self._twice.items() if terms.issuperset(pair))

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

"""How many statements of some data a change of its ontology bears on."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from narrower.arrays import Numbers, distinct
from narrower.changes import Category, Change
from narrower.changes.change import resources_in
from narrower.changes.report import AnyChange
from narrower.possibilities.contents import Contents
from narrower.rdf.dataset import OBJECT, SUBJECT
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import OWL, RDF, RDFS
from narrower.schema.axioms import TOPS
from narrower.schema.schema import Schema

_INHERITED = (Category.MOVED, Category.DOMAIN_AND_RANGE, Category.AXIOMS)
"""What these say of a term holds for all below it too."""
_SAYING_NOTHING = TOPS | {RDFS.Class, OWL.Class, RDF.Property, OWL.NamedIndividual}


class Impact:
    """Counts the statements and the records that each change of the ontology bears on."""

    def __init__(
        self,
        contents: Contents,
        new: Schema,
        statements: Mapping[Term, int],
        new_names: Mapping[Term, Term],
    ) -> None:
        """`statements` counts the uses of each term that has any."""
        self._data, self._old, self._new = contents.data, contents.schema, new
        # The classes stand in the hierarchy of concepts too, unless release 0.1.0 stored it.
        self._hierarchies = (self._old.concepts or self._old.classes, self._old.properties)
        self._used = [hierarchy.mask(statements) for hierarchy in self._hierarchies]
        self._statements, self._new_names = statements, new_names
        self._old_names = {new: old for old, new in new_names.items()}
        axioms, types = self._old.axioms, self._data.term_counts().classes
        values = (axioms.concepts | axioms.classes) - axioms.datatypes
        self._concepts = (statements.keys() & values) - types.keys()
        """The concepts in use, with the classes that are used only as values."""
        self._twice: dict[Term, Counter[Term]] = defaultdict(Counter)
        """For each predicate, its statements by object, where both are among the counted terms."""
        texts = self._data.terms.texts
        for o, p, size in self._data.degrees(self._data.numbers(statements), OBJECT).tolist():
            if texts[p] in statements:
                self._twice[texts[p]][texts[o]] = size

    def statements(self, change: AnyChange) -> int:
        """The number of statements that the change concerns.

        Each counts once, even if the change concerns both its predicate and its object.
        """
        if not (terms := self._terms(change)):
            return 0
        twice = (self._twice[p][o] for p in terms & self._twice.keys() for o in terms)
        return sum(self._statements[term] for term in terms) - sum(twice)

    def records(self, change: AnyChange) -> int:
        """The records that carry its terms, if all of them are concepts."""
        terms = self._terms(change)
        return self.carrying(terms) if terms <= self._concepts else 0

    def carrying(self, concepts: Collection[Term]) -> int:
        used = (term for term in concepts if term in self._concepts)
        found = [self._carriers[term] for term in used if term in self._carriers]
        return len(distinct(np.concatenate(found))) if found else 0

    @cached_property
    def _carriers(self) -> dict[Term, Numbers]:
        quads = self._data.match(objects=self._data.numbers(self._concepts))
        quads = quads[np.argsort(quads[:, OBJECT], kind="stable")]
        numbers, starts = np.unique(quads[:, OBJECT], return_index=True)
        texts = map(self._data.terms.texts.__getitem__, numbers.tolist())
        return dict(zip(texts, np.split(quads[:, SUBJECT], starts[1:]), strict=False))

    def _terms(self, change: AnyChange) -> set[Term]:
        """Those of the terms that it concerns which the data uses."""
        if not isinstance(change, Change):
            return {term for part in change.contains for term in self._terms(part)}
        if not _can_matter(change):
            return set()
        # Naming a successor does nothing to the statements that have it already.
        about = change.terms[:1] if change.category is Category.RETIRED else change.terms
        terms = {*about, *(self._old_names.get(term, term) for term in about)}
        if change.category is Category.MOVED:
            terms = set(filter(self._has_other_ancestors, terms))
        if change.category in _INHERITED:
            for hierarchy, used in zip(self._hierarchies, self._used, strict=True):
                terms.update(hierarchy.members(hierarchy.below(hierarchy.mask(terms)) & used))
        return {term for term in terms if term in self._statements}

    def _has_other_ancestors(self, term: Term) -> bool:
        name = self._new_names.get(term, term)
        for old, new in zip(
            self._hierarchies, (self._new.concepts, self._new.properties), strict=True
        ):
            if term in old:
                before = {self._new_names.get(t, t) for t in old.members(old.above(old.bit(term)))}
                return before != set(new.members(new.above(new.bit(name))))
        return False


def _can_matter(change: Change) -> bool:
    # Nothing is inferred from inverses, nor from what else the ontology says of its own terms.
    is_inert = change.category is Category.STATEMENTS or change.name.endswith("_Inverse")
    if not change.structural or is_inert:
        return False
    if change.category in (Category.DOMAIN_AND_RANGE, Category.RETYPED):
        said = resources_in(change.arguments[1:])
        return not (said and _SAYING_NOTHING.issuperset(said))
    return True

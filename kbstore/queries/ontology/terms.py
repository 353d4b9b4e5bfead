"""The current version's classes and properties, with how much the data uses each."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import CLASSES, Dimension
from narrower.possibilities.profiles import Sort
from narrower.possibilities.tally import PossibleTerm, by_term
from narrower.rdf.terms import Term
from narrower.schema.deprecation import Retirement, retirements
from narrower.schema.masks import Mask, Table, bits, union
from narrower.schema.search import Search


class Terms:
    """The classes, or the properties."""

    def __init__(self, store: Snapshot, dimension: Dimension) -> None:
        self._store, self.dimension = store, dimension
        self.hierarchy = dimension.vocabulary(store.schema)

    @cached_property
    def all(self) -> list[Term]:
        return self.hierarchy.members(self.hierarchy.candidates)

    def children(self, term: Term) -> list[Term]:
        """Of the empty string, the terms at the top."""
        hierarchy = self.hierarchy
        found = hierarchy.children(hierarchy.number[term]) if term else self._tops()
        return self._by_label(hierarchy.members(found & hierarchy.candidates))

    def parents(self, term: Term) -> list[Term]:
        return self._related(self.hierarchy.parents, term)

    def equivalents(self, term: Term) -> list[Term]:
        return self._related(self.hierarchy.equivalents, term)

    def path_to(self, term: Term) -> list[Term]:
        """One line of its ancestors, from the top."""
        path = [term]
        while parents := self.parents(path[-1]):
            path.append(parents[0])
        return path[:0:-1]

    def search(self, query: str) -> list[Term]:
        """By label, synonym or name. Labels that begin with the query come first."""
        glossary, search = self._store.glossary, Search(query)
        found = self._by_label(term for term in self.all if search.finds(term, glossary))
        return sorted(found, key=lambda term: not search.begins(glossary.label(term)))

    def has_namesake(self, term: Term) -> bool:
        return self._labels[self._store.glossary.label(term)] > 1

    def is_deprecated(self, term: Term) -> bool:
        return term in self._store.schema.axioms.deprecated

    @cached_property
    def stated(self) -> dict[Term, int]:
        """For each term, the instances or pairs of which the data states it."""
        return by_term(self._sizes[0], self.hierarchy)

    @cached_property
    def certain(self) -> dict[Term, int]:
        return by_term(self._sizes[1], self.hierarchy)

    def questions(self, term: Term) -> list[PossibleTerm]:
        every = self._store.tally().possible_terms(self._store.schema)
        return [q for q in every if q.term == term and q.dimension == self.dimension]

    def signature(self, term: Term, *, domain: bool) -> list[tuple[Term, ...]]:
        """A property's domains or ranges, inherited ones too. Of each tuple, one must hold."""
        axioms, hierarchy = self._store.schema.axioms, self.hierarchy
        above = set(hierarchy.members(hierarchy.above(hierarchy.bit(term))))
        required = axioms.domains if domain else axioms.ranges
        choices = axioms.domain_choices if domain else axioms.range_choices
        classes = self._store.schema.classes
        lowest = classes.lowest(classes.mask(class_ for of, class_ in required if of in above))
        one_of = sorted({choice[1:] for choice in choices if choice[0] in above})
        return [*((class_,) for class_ in classes.members(lowest)), *one_of]

    def properties_at(self, class_: Term, *, domain: bool) -> list[Term]:
        """The properties that name this class as their domain, or as their range."""
        axioms = self._store.schema.axioms
        required = axioms.domains if domain else axioms.ranges
        choices = axioms.domain_choices if domain else axioms.range_choices
        return self._by_label({row[0] for row in (*required, *choices) if class_ in row[1:]})

    def retirement(self, term: Term) -> Retirement:
        if not self.is_deprecated(term):
            return Retirement()
        ontology = ontology_of(self._store.version)
        found = retirements(ontology.graph, ontology.prefixes)
        return found.get(term, Retirement(deprecated=True))

    @cached_property
    def _labels(self) -> Counter[str]:
        return Counter(map(self._store.glossary.label, self.all))

    def _tops(self) -> Mask:
        """The terms that have no parent, or only parents that are never shown."""
        hierarchy = self.hierarchy
        shown = hierarchy.candidates
        below_hidden = union(map(hierarchy.children, bits(hierarchy.everything & ~shown)))
        orphans = (n for n in bits(below_hidden) if not hierarchy.parents[n] & shown)
        return hierarchy.highest(hierarchy.everything) | hierarchy.of_numbers(orphans)

    @cached_property
    def _sizes(self) -> tuple[Counter[Mask], Counter[Mask]]:
        stated, certain = Counter[Mask](), Counter[Mask]()
        if self.dimension == CLASSES:
            for profile, size in self._store.profiles.sizes().items():
                if profile.basis.sort is Sort.RESOURCE:
                    stated[profile.basis.types] += size
                    certain[profile.basis.certain(self._store.schema)] += size
        else:
            for link, size in self._store.link_profiles.sizes().items():
                stated[link.stated] += size
                certain[self.hierarchy.above(link.stated)] += size
        return stated, certain

    def _related(self, masks: Table, term: Term) -> list[Term]:
        hierarchy = self.hierarchy
        related = hierarchy.members(masks[hierarchy.number[term]] & hierarchy.candidates)
        return [other for other in related if other != term]

    def _by_label(self, terms: Iterable[Term]) -> list[Term]:
        label = self._store.glossary.label
        return sorted(terms, key=lambda term: (label(term).casefold(), term))


def successor_of(store: Snapshot, term: Term) -> Term | None:
    """What a term of an earlier version is called today, if it was renamed."""
    return store.compiled.renames.former_names.get(term)

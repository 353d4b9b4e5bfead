"""The current version's classes, properties and concepts, with how much the data uses each."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet, Sum

from kbstore.storage.carriers import Carriers, carriers
from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import CLASSES, Dimension
from narrower.possibilities.profiles import Sort
from narrower.possibilities.tally import PossibleTerm, by_term
from narrower.rdf.terms import Term
from narrower.schema.deprecation import Retirement, retirements
from narrower.schema.masks import Mask, Table
from narrower.schema.name_index import NameIndex
from narrower.schema.schema import Vocabulary


class Tree:
    """One hierarchy as the Ontology tab shows it. No page needs to look at all of its terms."""

    def __init__(self, store: Snapshot, vocabulary: Vocabulary, shown: Mask) -> None:
        self._store, self.vocabulary, self.shown = store, vocabulary, shown

    def __contains__(self, term: Term) -> bool:
        return bool(self.vocabulary.bit(term) & self.shown)

    def __len__(self) -> int:
        return self.shown.bit_count()

    def children(self, term: Term) -> Sequence[Term]:
        """The terms right below this one or, for the empty string, those at the top."""
        vocabulary = self.vocabulary
        if vocabulary.bit(term) & vocabulary.leaves:
            return []
        found = (
            vocabulary.children(vocabulary.number[term]) if term else vocabulary.tops(self.shown)
        )
        return self._index.by_label(found & self.shown, self._store.languages)

    def parents(self, term: Term) -> Sequence[Term]:
        return self._related(self.vocabulary.parents, term)

    def equivalents(self, term: Term) -> Sequence[Term]:
        return self._related(self.vocabulary.equivalents, term)

    def path_to(self, term: Term) -> list[Term]:
        """One line of its ancestors, from the top."""
        path = [term]
        while parents := self.parents(path[-1]):
            path.append(parents[0])
        return path[:0:-1]

    def search(self, query: str) -> Sequence[Term]:
        """The terms found by label, synonym or name. Labels that begin so come first."""
        return self._store.search_terms(self.vocabulary, query, self.shown)

    def has_namesake(self, term: Term) -> bool:
        return self._index.has_namesake(term, self._store.languages)

    def retired_as(self, term: Term) -> str:
        """ "deprecated", "dropped", or the empty string for a term that is current."""
        if term in self._store.schema.axioms.deprecated:
            return "deprecated"
        return "dropped" if term in self._store.compiled.retired_terms else ""

    def carrying(self, term: Term) -> int:
        """How many records have it, or a narrower term, as a value."""
        return self._carriers.certain(term) if self._store.classifying else 0

    @cached_property
    def _carriers(self) -> Carriers:
        return carriers(self._store)

    @property
    def _index(self) -> NameIndex:
        return self._store.compiled.name_index(self.vocabulary)

    def _related(self, masks: Table, term: Term) -> Sequence[Term]:
        vocabulary = self.vocabulary
        related = masks[vocabulary.number[term]] & self.shown & ~vocabulary.bit(term)
        return self._index.by_label(related, self._store.languages)


class Concepts(Tree):
    """The concepts of the thesauri. Classes can be values too, but have their own tree."""

    def __init__(self, store: Snapshot) -> None:
        schema = store.schema
        super().__init__(store, schema.concepts, schema.thesaurus)

    def uses(self, term: Term) -> list["ValueUse"]:
        """What the data has of a concept or a class under each classifying property."""
        store, concepts = self._store, self.vocabulary
        found = []
        for property_ in store.classifying if store.schema.is_concept(term) else ():
            offering = store.value_profiles.offering(
                concepts.bit(term) & concepts.live, [property_]
            )
            parts = store.value_profiles.under(property_)
            sizes = store.value_profiles.load(parts.filter(id__among=offering))
            use = ValueUse(
                property_,
                self._carriers.certain(term, property_),
                self._carriers.stated(term, property_),
                sum(
                    size
                    for id_, size in sizes.items()
                    if store.value_profiles[id_].counted(store.schema) & concepts.bit(term)
                ),
                _size_of(store.value_profiles.under(property_, term).filter(narrower=1)),
            )
            if any(use[1:]):
                found.append(use)
        return found

    def examples(self, term: Term, most: int) -> list[int]:
        """The numbers of some records that carry it."""
        return self._carriers.examples(term, most) if self._store.classifying else []


class ValueUse(NamedTuple):
    """How many records have a concept as a value of one property, in each standing."""

    property: Term
    certain: int
    stated: int
    possible: int
    """Those for which it is a refinement."""
    refinable: int
    """Those for which it is a most specific value, and has refinements below it."""


class Terms(Tree):
    """The tree of the classes, or that of the properties."""

    def __init__(self, store: Snapshot, dimension: Dimension) -> None:
        self.dimension, vocabulary = dimension, dimension.vocabulary(store.schema)
        super().__init__(store, vocabulary, vocabulary.candidates)

    @cached_property
    def stated(self) -> dict[Term, int]:
        """For each term, the instances or pairs of which the data states it."""
        return by_term(self._sizes[0], self.vocabulary)

    @cached_property
    def certain(self) -> dict[Term, int]:
        return by_term(self._sizes[1], self.vocabulary)

    def questions(self, term: Term) -> list[PossibleTerm]:
        every = self._store.tally().possible_terms(self._store.schema)
        return [q for q in every if q.term == term and q.dimension == self.dimension]

    def signature(self, term: Term, *, domain: bool) -> list[tuple[Term, ...]]:
        """A property's domains or ranges, inherited ones too. Of each tuple, one must hold."""
        axioms, hierarchy = self._store.schema.axioms, self.vocabulary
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
        found = {row[0] for row in (*required, *choices) if class_ in row[1:]}
        return sorted(found, key=lambda term: (self._store.glossary.label(term).casefold(), term))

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
                certain[self.vocabulary.above(link.stated)] += size
        return stated, certain


def _size_of(parts: QuerySet[Any]) -> int:
    return int(parts.aggregate(total=Sum("size"))["total"] or 0)


def successor_of(store: Snapshot, term: Term) -> Term | None:
    """What a term of an earlier version is called today, if it was renamed."""
    return store.compiled.renames.former_names.get(term)


def retirement_of(store: Snapshot, term: Term) -> Retirement:
    """What the ontology names in place of a deprecated term."""
    if store.schema.axioms.knows_concepts or term not in store.schema.axioms.deprecated:
        entry = store.glossary[term]
        return Retirement(replaced_by=tuple(entry.replaced_by), consider=tuple(entry.consider))
    # Release 0.1.0 left that out of its glossaries.
    ontology = ontology_of(store.version)
    said = retirements(ontology.graph, ontology.prefixes, ontology.signs).get(term, Retirement())
    return Retirement(replaced_by=(*said.replaced_by, *said.alias_of), consider=said.consider)

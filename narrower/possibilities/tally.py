"""Exact counts of possibilities, as sums and products of profile sizes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from narrower.possibilities.dimensions import Dimension, dimensions
from narrower.possibilities.kinds import POSSIBLE_KINDS, Kind
from narrower.possibilities.overlap import Holding, covered
from narrower.possibilities.profiles import LinkProfile, Pair, Profile, Sort
from narrower.possibilities.values import ValuePart
from narrower.rdf.terms import Term
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, has
from narrower.schema.runs import runs_of
from narrower.schema.schema import Schema


class PossibleTerm(NamedTuple):
    """How often one term is possible as one kind."""

    term: Term
    dimension: Dimension
    kind: Kind
    size: int


@dataclass
class Tally:
    """Counts by term. It is additive, so a change costs only the profiles that it resizes."""

    sorts: Counter[str] = field(default_factory=Counter)
    class_refinements: Counter[Term] = field(default_factory=Counter)
    classes: Counter[Term] = field(default_factory=Counter)
    subjects: Counter[Term] = field(default_factory=Counter)
    objects: Counter[Term] = field(default_factory=Counter)
    link_refinements: Counter[Term] = field(default_factory=Counter)
    link_departures: Counter[Term] = field(default_factory=Counter)
    """What links add to the product of subjects and objects. It may be negative."""
    propagated: Counter[Term] = field(default_factory=Counter)
    """How many of a property's possible pairs have it by a rule, and so are not counted."""
    propagated_refinements: Counter[Term] = field(default_factory=Counter)
    values: Counter[Term] = field(default_factory=Counter)
    """The refinements of values, by their property. A thesaurus is too large to count by term."""
    holders: Counter[Term] = field(default_factory=Counter)
    """With the next three, how many of a property's possible pairs values cover (see `overlap`).

    They are to those pairs what `subjects`, `objects` and the links' counters are to all pairs.
    """
    concepts: Counter[Term] = field(default_factory=Counter)
    covered_departures: Counter[Term] = field(default_factory=Counter)
    covered_refinements: Counter[Term] = field(default_factory=Counter)
    conditional: Counter[Term] = field(default_factory=Counter)
    """For how many links each live property is conditional."""
    propagated_conditional: Counter[Term] = field(default_factory=Counter)

    def add(
        self,
        schema: Schema,
        profiles: Iterable[tuple[Profile, int]],
        links: Iterable[tuple[LinkProfile, int]],
    ) -> "Tally":
        """Count profiles in with their sizes, or out with negative ones."""
        refinements, classes, subjects, objects = (Counter[Mask]() for _ in range(4))
        for profile, size in profiles:
            self.sorts[profile.basis.sort.name] += size
            refinements[profile.refinements(schema)] += size
            classes[profile.classes] += size
            subjects[profile.as_subject] += size
            objects[profile.as_object] += size
        link_refinements, departures, conditional = (Counter[Mask]() for _ in range(3))
        for link, size in links:
            link_refinements[link.refinements(schema)] += size
            departures[link.added] += size
            departures[link.removed] -= size
            conditional[link.conditional & schema.properties.live] += size
        self.class_refinements.update(by_term(refinements, schema.classes))
        self.classes.update(by_term(classes, schema.classes))
        self.subjects.update(by_term(subjects, schema.properties))
        self.objects.update(by_term(objects, schema.properties))
        self.link_refinements.update(by_term(link_refinements, schema.properties))
        self.link_departures.update(by_term(departures, schema.properties))
        self.conditional.update(by_term(conditional, schema.properties))
        return self

    def add_values(
        self,
        schema: Schema,
        parts: Iterable[tuple[ValuePart, int]],
        ignored: Collection[Term] = (),
    ) -> "Tally":
        """Count parts of values in or out, except those of properties that are turned off."""
        for part, size in parts:
            if part.predicate not in ignored:
                self.values[part.predicate] += size * part.counted(schema).bit_count()
        return self

    def may_overlap(self, schema: Schema, classifying: Iterable[Term]) -> bool:
        """Whether a classifying property is possible for some pair. As a rule none is."""
        possible = (self.subjects[p] or self.link_departures[p] for p in classifying)
        return bool(schema.axioms.concepts) and any(possible)

    def add_covered(
        self,
        schema: Schema,
        holdings: Iterable[Holding],
        concepts: Iterable[tuple[Profile, int]] = (),
        sign: int = 1,
    ) -> "Tally":
        """Count in, or out, some instances with values, and the profiles of some concepts."""
        holders, objects, departures, refinements = (Counter[Mask]() for _ in range(4))
        for as_subject, held, links in holdings:
            under = schema.properties.mask(held)
            holders[as_subject & under] += sign
            for concept, link in links.items():
                taken = covered(schema, held, concept, link)
                departures[link.added & taken] += sign
                departures[link.removed & under] -= sign
                refinements[link.refinements(schema) & taken] += sign
        for profile, size in concepts:
            objects[profile.as_object] += sign * size
        self.holders.update(by_term(holders, schema.properties))
        self.concepts.update(by_term(objects, schema.properties))
        self.covered_departures.update(by_term(departures, schema.properties))
        self.covered_refinements.update(by_term(refinements, schema.properties))
        return self

    def take_covered(self, other: "Tally") -> None:
        """Count as covered what the other tally does."""
        self.holders, self.concepts = other.holders, other.concepts
        self.covered_departures = other.covered_departures
        self.covered_refinements = other.covered_refinements

    def add_propagated(self, schema: Schema, groups: Iterable[tuple[Pair, Mask, int]]) -> None:
        """Count in, or out, so many pairs to which rules propagate these properties."""
        possible, refinements, conditional = (Counter[Mask]() for _ in range(3))
        for pair, properties, size in groups:
            possible[pair.possible & properties & schema.properties.candidates] += size
            refinements[pair.link.refinements(schema) & properties] += size
            conditional[pair.link.conditional & properties & schema.properties.live] += size
        self.propagated.update(by_term(possible, schema.properties))
        self.propagated_refinements.update(by_term(refinements, schema.properties))
        self.propagated_conditional.update(by_term(conditional, schema.properties))

    @property
    def conditional_total(self) -> int:
        return self.conditional.total() - self.propagated_conditional.total()

    def pairs(self, property_: Term) -> int:
        """For how many pairs the profiles make the property possible."""
        return self.subjects[property_] * self.objects[property_] + self.link_departures[property_]

    @property
    def instances(self) -> int:
        """The number of instances, without literals and the ontology's own individuals."""
        return self.sorts[Sort.RESOURCE.name]

    def possible_terms(self, schema: Schema) -> list[PossibleTerm]:
        """Every class and property that is possible somewhere, largest first."""
        return sorted(self._possible_terms(schema), key=lambda each: (-each.size, each.term))

    def totals(self, schema: Schema) -> dict[Kind, int]:
        totals = dict.fromkeys(POSSIBLE_KINDS, 0)
        for each in self._possible_terms(schema):
            totals[each.kind] += each.size
        totals[Kind.REFINEMENT] += self.values.total()
        return totals

    def refinements(self, dimension: Dimension) -> Counter[Term]:
        """How often each of the dimension's terms is a refinement."""
        if dimension.of_pairs:
            return self.link_refinements - self.propagated_refinements - self.covered_refinements
        return self.class_refinements

    def _possible(self, dimension: Dimension) -> Mapping[Term, int]:
        if dimension.of_pairs:
            properties = {**self.subjects, **self.link_departures}
            return {p: self.pairs(p) - self.propagated[p] - self._covered(p) for p in properties}
        return self.classes

    def _covered(self, property_: Term) -> int:
        by_default = self.holders[property_] * self.concepts[property_]
        return by_default + self.covered_departures[property_]

    def _possible_terms(self, schema: Schema) -> Iterator[PossibleTerm]:
        for dimension in dimensions():
            vocabulary, refinements = dimension.vocabulary(schema), self.refinements(dimension)
            for term, size in self._possible(dimension).items():
                number = vocabulary.number[term]
                if has(vocabulary.candidates, number):
                    rest = Kind.DEPRECATED if has(vocabulary.deprecated, number) else Kind.UNRELATED
                    refining = refinements[term]
                    for kind, part in ((Kind.REFINEMENT, refining), (rest, size - refining)):
                        if part:
                            yield PossibleTerm(term, dimension, kind, part)

    def counters(self) -> dict[str, dict[str, int]]:
        """Its whole content, without zeros. `Tally.of` reverses this."""
        return {
            f.name: {key: size for key, size in getattr(self, f.name).items() if size}
            for f in fields(self)
        }

    @classmethod
    def of(cls, counters: Mapping[str, Mapping[str, int]]) -> "Tally":
        return cls(**{name: Counter(counter) for name, counter in counters.items()})


def by_term(weights: Mapping[Mask, int], hierarchy: Hierarchy) -> dict[Term, int]:
    """For each term, the total weight of the sets that hold it."""
    if not hierarchy.is_small:
        totals_by_number = _by_runs(weights)
        numbers = hierarchy.in_order(hierarchy.of_numbers(totals_by_number))
        return {hierarchy.terms[number]: totals_by_number[number] for number in numbers}
    width = (len(hierarchy) + 7) // 8
    totals = np.zeros(width * 8, dtype=np.int64)
    for mask, weight in weights.items():
        if mask and weight and isinstance(mask, int):
            packed = np.frombuffer(mask.to_bytes(width, "little"), np.uint8)
            totals[np.unpackbits(packed, bitorder="little").view(bool)] += weight
    return {hierarchy.terms[number]: int(totals[number]) for number in np.flatnonzero(totals)}


def _by_runs(weights: Mapping[Mask, int]) -> dict[int, int]:
    """The totals by number, from how they rise where a run starts and fall where it stops."""
    rises: dict[int, int] = defaultdict(int)
    for mask, weight in weights.items():
        for start, stop in runs_of(mask):
            rises[start] += weight
            rises[stop] -= weight
    totals, total = {}, 0
    for start, stop in pairwise(sorted(rises)):
        if total := total + rises[start]:
            totals.update(dict.fromkeys(range(start, stop), total))
    return totals

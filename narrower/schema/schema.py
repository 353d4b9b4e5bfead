"""One version of the ontology, compiled: what follows from what, and what fits where."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from narrower.caching import cached
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.axioms import Axioms, Choices, Pairs
from narrower.schema.concepts import is_structural
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, bits, has, image, union


class Vocabulary(Hierarchy):
    """A hierarchy that knows which of its terms may be offered, and which succeed retired ones.

    A successor counts as below its retired term where that one is certain. It is no edge of the
    hierarchy, so whoever has the successor does not get the retired term.
    """

    def __init__(self, terms: frozenset[Term], edges: Pairs, axioms: Axioms) -> None:
        super().__init__(terms, edges)
        never = self.mask(filter(is_built_in, terms)) | self.mask(axioms.datatypes)
        self.candidates: Mask = self.everything & ~never
        """The rest take part in all reasoning, but are never listed, counted or decided."""
        self.deprecated: Mask = self.mask(axioms.deprecated) & self.candidates
        self.live: Mask = self.candidates & ~self.deprecated
        self.tops = cached(self.highest)
        """As `highest`, for the few large sets that pages ask about again and again."""
        asks = axioms.asks
        self._successors = {
            self.number[old]: self.mask(_all_successors(old, asks)) for old in asks if old in self
        }
        self.succeeded: Mask = self.of_numbers(self._successors)
        """The retired terms whose successors a plan asked about."""

    def successors(self, terms: Mask) -> Mask:
        """The terms that plans asked about in place of these, or in place of such a successor."""
        return image(terms & self.succeeded, self._successors) if self.succeeded else 0

    def refining(self, certain: Mask) -> Mask:
        """The terms at or below these, or at or below one of their successors."""
        successors = self.successors(certain)
        return self.below(certain) | self.below(successors) if successors else self.below(certain)

    def most_specific(self, certain: Mask) -> Mask:
        """The lowest of these, without a retired one that another of them has succeeded."""
        lowest = self.lowest(certain)
        for number in bits(lowest & self.succeeded):
            others = lowest & ~self.equivalents[number]
            if others & self.below(self._successors[number]):
                lowest = others
        return lowest

    def distance(self, number: int, certain: Mask) -> int:
        """The steps up to the nearest certain term.

        A successor is one step from its retired term.
        """
        successors = self.successors(certain)
        if not successors or not self.up[number] & successors:
            return super().distance(number, certain)
        steps = 1 + super().distance(number, successors)
        is_related = self.up[number] & certain
        return min(steps, super().distance(number, certain)) if is_related else steps


def _all_successors(retired: Term, asks: Mapping[Term, Iterable[Term]]) -> set[Term]:
    found, waiting = set[Term](), [retired]
    while waiting:
        more = set(asks.get(waiting.pop(), ())) - found
        found |= more
        waiting += more
    return found


class End:
    """One end of the properties: their domains, or their ranges, with all that are inherited."""

    def __init__(
        self,
        classes: Vocabulary,
        properties: Vocabulary,
        required: Pairs,
        choices: Choices,
        disjoint: Mapping[int, Mask],
    ) -> None:
        self._classes, self._properties, self._disjoint = classes, properties, disjoint
        self._required, self._choices = required, choices
        self._everything = properties.everything
        self._implied: list[Mask] = [0] * len(properties)
        for property_, class_ in required:
            for number in bits(properties.below(properties.bit(property_))):
                self._implied[number] |= classes.above(classes.bit(class_))
        self._needing: dict[Mask, Mask] = defaultdict(int)
        for property_, *one_of in (*required, *choices):
            self._needing[classes.mask(one_of)] |= properties.below(properties.bit(property_))
        self._expected = union(self._needing)
        self._implying = properties.of_numbers(n for n, some in enumerate(self._implied) if some)
        self.implied = cached(self._implied_by)
        self._fitting_expected = cached(self._fitting)

    def _implied_by(self, properties: Mask) -> Mask:
        """The classes of whatever stands at this end of these properties."""
        return image(properties & self._implying, self._implied)

    def fitting(self, certain: Mask) -> Mask:
        """The properties at whose end a resource with these classes may stand."""
        return self._fitting_expected(certain & self._expected)

    def _fitting(self, certain: Mask) -> Mask:
        unmet = union(needing for one_of, needing in self._needing.items() if not one_of & certain)
        return self._everything & ~unmet

    @cached_property
    def required(self) -> Mask:
        """The classes that a property may wait for: those that one needs outright."""
        return self._classes.mask(class_ for _, class_ in self._required) & self._classes.candidates

    def awaiting(self, certain: Mask, possible: Mask) -> Mask:
        """The subproperties that do not fit these certain classes, and would with the possible.

        A choice among classes names none to wait for, so the certain ones must meet it.
        """
        found = self.fitting(certain | possible) & ~self.fitting(certain) & self._may_wait
        for one_of, needing in self._needing_a_choice.items() if found else ():
            if not one_of & certain:
                found &= ~needing
        return found

    @cached_property
    def _needing_a_choice(self) -> dict[Mask, Mask]:
        properties, found = self._properties, defaultdict[Mask, Mask](int)
        for property_, *one_of in self._choices:
            found[self._classes.mask(one_of)] |= properties.below(properties.bit(property_))
        return found

    @cached_property
    def _may_wait(self) -> Mask:
        """The properties that can refine another, and whose classes can all be true together."""
        properties = self._properties
        successors = properties.below(properties.successors(properties.succeeded))
        with_disjoints = self._classes.of_numbers(self._disjoint)
        return properties.of_numbers(
            n
            for n in bits(self._implying & properties.candidates)
            if properties.up[n].bit_count() > 1 or has(successors, n)
            if not self._implied[n] & image(self._implied[n] & with_disjoints, self._disjoint)
        )


class Schema:
    """Axioms compiled into hierarchies of classes, properties and concepts, and what fits where."""

    def __init__(self, axioms: Axioms) -> None:
        self.axioms = axioms
        self.classes = classes = Vocabulary(axioms.classes, axioms.subclasses, axioms)
        self.properties = properties = Vocabulary(axioms.properties, axioms.subproperties, axioms)
        self.universal = classes.above(classes.mask(axioms.universal))
        self.taking_literals = self._properties_except(axioms.no_literals)
        self.taking_resources = self._properties_except(axioms.literals_only)

        disjoint = defaultdict(list)
        for first, second in axioms.disjoint:
            if first in classes and second in classes:
                disjoint[classes.number[first]].append(second)
                disjoint[classes.number[second]].append(first)
        self._disjoint = {number: classes.mask(others) for number, others in disjoint.items()}
        self._with_disjoints = classes.of_numbers(disjoint)
        self.domains = End(
            classes, properties, axioms.domains, axioms.domain_choices, self._disjoint
        )
        self.ranges = End(classes, properties, axioms.ranges, axioms.range_choices, self._disjoint)

    @cached_property
    def concepts(self) -> Vocabulary:
        """The terms that can be values: the classes, and the concepts of thesauri."""
        axioms = self.axioms
        if not axioms.knows_concepts:
            return Vocabulary(frozenset(), frozenset(), axioms)
        if not axioms.concepts and not axioms.broader:
            return self.classes
        return Vocabulary(
            axioms.classes | axioms.concepts, axioms.subclasses | axioms.broader, axioms
        )

    @cached_property
    def thesaurus(self) -> Mask:
        """Those of `concepts` that are no classes, or that have a broader link."""
        axioms, concepts = self.axioms, self.concepts
        if concepts is self.classes:
            return 0
        linked = {end for pair in axioms.broader for end in pair if end in axioms.classes}
        return concepts.candidates & ~concepts.mask(axioms.classes - linked)

    def is_concept(self, term: Term) -> bool:
        """Whether the term can be a value. Built-in classes and datatypes cannot."""
        return term in self.concepts.number and term not in self._never_values

    @cached_property
    def _never_values(self) -> frozenset[Term]:
        return frozenset(
            self.concepts.members(self.concepts.everything & ~self.concepts.candidates)
        )

    def may_classify(self, property_: Term) -> bool:
        """Whether the property is classifying once the data gives it a concept as its object."""
        return property_ not in self.axioms.broader_properties and not is_structural(property_)

    def _properties_except(self, terms: Iterable[Term]) -> Mask:
        return self.properties.everything & ~self.properties.below(self.properties.mask(terms))

    def defines(self, term: Term) -> bool:
        """Whether the term is a class or a property."""
        return term in self.classes or term in self.properties

    def has_term(self, term: Term) -> bool:
        """Whether it is a class, a property or a concept. A concept may be an instance too."""
        return self.defines(term) or term in self.axioms.concepts

    def disjoint_with(self, classes: Mask) -> Mask:
        """The classes that are declared disjoint with one of these."""
        return image(classes & self._with_disjoints, self._disjoint)

    def ruled_out_by(self, certain: Mask) -> Mask:
        """The classes at or below one that is disjoint with a certain class."""
        return self.classes.below(self.disjoint_with(certain))

    def clashes(self, certain: Mask) -> list[tuple[Term, Term]]:
        """The pairs among these classes that are declared disjoint."""
        terms, numbers = self.classes.terms, self.classes.in_order(certain & self._with_disjoints)
        return [
            (terms[first], terms[second])
            for place, first in enumerate(numbers)
            if self._disjoint[first] & certain
            for second in numbers[place:]
            if has(self._disjoint[first], second)
        ]

    @cached_property
    def individuals(self) -> dict[Term, Mask]:
        """The ontology's own individuals and its thesauri's concepts, with their stated classes."""
        types: dict[Term, Mask] = defaultdict(int)
        types.update((concept, 0) for concept in self.axioms.concepts if not self.defines(concept))
        for individual, class_ in self.axioms.individuals:
            if not self.defines(individual):
                types[individual] |= self.classes.bit(class_)
        return dict(types)

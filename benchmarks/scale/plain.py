"""Algorithm 1 of the specificity paper, instance by instance, from a state with nothing possible.

It takes the axioms as Narrower reads them, and shares none of its reasoning.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from narrower.rdf.terms import Term, Triple, is_literal
from narrower.rdf.vocabulary import RDF, is_built_in
from narrower.schema.axioms import Axioms
from tests.oracle import closure


class Plain:
    def __init__(self, old: Axioms, new: Axioms, data: list[Triple]) -> None:
        """Materialises the closure of the data, as section 10.1.3 advises."""
        self._old, self._new = old, new
        self._above = closure(new.classes, new.subclasses)
        self._over = closure(new.properties, new.subproperties)
        self._domains = self._inherited([*new.domains, *new.domain_choices])
        self._ranges = self._inherited([*new.ranges, *new.range_choices])
        domains, ranges = (
            {p: self._classes(c for [c] in ends) for p, ends in self._inherited(required).items()}
            for required in (new.domains, new.ranges)
        )
        universal = self._classes(new.universal)
        self.types: dict[Term, set[Term]] = defaultdict(universal.copy)
        self.links: dict[Term, dict[Term, set[Term]]] = defaultdict(dict)
        for s, p, o in data:
            if p == RDF.type:
                self.types[s].update(self._above.get(o, ()))
            else:
                self.links[s].setdefault(o, set()).update(self._over[p])
                self.types[s] |= domains[p]
                self.types[o] |= ranges[p]
        described = {s for s, _, _ in data}
        for individual, class_ in new.individuals:
            if individual in self.types and individual not in described:
                self.types[individual].update(self._above.get(class_, ()))

    def new_classes(self, instances: list[Term]) -> Iterator[Triple]:
        """Part A."""
        for class_ in self._offered(self._new.classes - self._old.classes):
            above = self._above[class_]
            existing = above & self._old.classes
            against = {
                a for pair in self._new.disjoint for a, b in (pair, pair[::-1]) if b in above
            }
            for instance in instances:
                types = self.types[instance]
                if (
                    existing <= types
                    and class_ not in types
                    and above & types
                    and not against & types
                ):
                    yield instance, RDF.type, class_

    def new_properties(self, subjects: list[Term], *, linked_only: bool) -> Iterator[Triple]:
        """Part C, which tries every valid pair. Only a linked one can pass, as an index knows."""
        for property_ in self._offered(self._new.properties - self._old.properties):
            over = self._over[property_]
            existing = over & self._old.properties
            objects = [] if linked_only else [o for o in self.types if self._takes(property_, o)]
            for subject in subjects:
                if all(self.types[subject] & one_of for one_of in self._domains[property_]):
                    links = self.links.get(subject, {})
                    if linked_only:
                        objects = [o for o in links if self._takes(property_, o)]
                    for object_ in objects:
                        certain = links.get(object_)
                        if (
                            certain
                            and existing <= certain
                            and property_ not in certain
                            and over & certain
                        ):
                            yield subject, property_, object_

    def _takes(self, property_: Term, object_: Term) -> bool:
        if is_literal(object_):
            return not self._over[property_] & self._new.no_literals
        if object_ in self._above or object_ in self._over or is_built_in(object_):
            return False
        return not self._over[property_] & self._new.literals_only and all(
            self.types[object_] & one_of for one_of in self._ranges[property_]
        )

    def _offered(self, terms: frozenset[Term]) -> list[Term]:
        live = terms - self._new.deprecated - self._new.datatypes
        return [term for term in live if not is_built_in(term)]

    def _classes(self, stated: Iterable[Term]) -> set[Term]:
        return {above for class_ in stated for above in self._above.get(class_, ())}

    def _inherited(self, ends: Iterable[tuple[Term, ...]]) -> dict[Term, list[set[Term]]]:
        own = defaultdict(list)
        for property_, *one_of in ends:
            own[property_].append(set(one_of))
        return {p: [end for above in over for end in own[above]] for p, over in self._over.items()}

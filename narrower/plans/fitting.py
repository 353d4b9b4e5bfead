"""Which statements of a property do not fit what one version of the ontology says of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers, distinct, ends_of, pair_keys
from narrower.plans.bounds import bounds_in
from narrower.possibilities.contents import Contents
from narrower.rdf.dataset import OBJECT, SUBJECT, Ids
from narrower.rdf.datatypes import is_value_of
from narrower.rdf.terms import Term, datatype_of, is_literal
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask


class Reason(StrEnum):
    """Why a statement does not fit."""

    NEEDS_RESOURCE = "needs_resource"
    NEEDS_LITERAL = "needs_literal"
    DATATYPE = "datatype"
    DOMAIN = "domain"
    RANGE = "range"
    TOO_MANY = "too_many"
    NO_CLASS = "no_class"
    NO_PROPERTY = "no_property"
    MOVED_CLASS = "moved_class"


class Demand(NamedTuple):
    """One thing that a version asks of a property's statements."""

    reason: Reason
    terms: tuple[Term, ...] = ()
    """The datatypes or classes of which one is wanted; for a bound, the class that has it."""
    most: int = 0


_COLUMNS = {Reason.DOMAIN: SUBJECT, Reason.RANGE: OBJECT}


class Fitting:
    """Checks statements against what one version asks of their properties.

    A node meets a domain or a range unless all of its stated classes are unrelated to it.

    RDFS would just infer the class, and so make a Person a Place without a word.
    """

    def __init__(self, contents: Contents) -> None:
        self._ontology, self.schema, self.data = contents.ontology, contents.schema, contents.data
        self.related = cache(self._related)

    def demands(self, property_: Term) -> list[Demand]:
        """What the version asks of this property's statements, inherited demands included."""
        properties = self.schema.properties
        above = properties.members(properties.above(properties.bit(property_)))
        own = self._stated.get(property_, [])
        inherited = (demand for term in above for demand in self._stated.get(term, ()))
        # schema.org lists classes for each property anew, whatever its parents list.
        hints = {d for term in above for d in self._choices.get(term, ())} if own else set()
        return sorted({*own, *(demand for demand in inherited if demand not in hints)})

    def breaking(self, demand: Demand, quads: Ids) -> Ids:
        """Those of one property's statements that do not meet the demand."""
        texts = self.data.terms.texts
        if demand.reason is Reason.TOO_MANY:
            subjects, _ = ends_of(distinct(pair_keys(quads[:, SUBJECT], quads[:, OBJECT])))
            nodes, sizes = np.unique(subjects, return_counts=True)
            column, bad = SUBJECT, nodes[sizes > demand.most].tolist()
            if demand.terms:
                below = self.schema.classes.below(self.schema.classes.mask(demand.terms))
                bad = [node for node, types in self.types_of(bad).items() if types & below]
        elif demand.reason in _COLUMNS:
            column, related = _COLUMNS[demand.reason], self.related(demand.terms)
            typed = self.types_of(distinct(quads[:, column]).tolist())
            bad = [node for node, types in typed.items() if not types & related]
        else:
            column, objects = OBJECT, distinct(quads[:, OBJECT]).tolist()
            bad = [node for node in objects if not self._is_wanted(texts[node], demand)]
        return quads[np.isin(quads[:, column], bad)]

    def types_of(self, nodes: Iterable[int]) -> dict[int, Mask]:
        """The stated classes of those nodes that have any, in the data or in the ontology."""
        data, classes = self.data, self.schema.classes
        numbers: Numbers = np.fromiter(nodes, np.int32)
        found: dict[int, Mask] = defaultdict(int)
        typings = data.match(numbers, data.numbers([RDF.type]))
        for node, class_ in typings[:, [SUBJECT, OBJECT]].tolist():
            found[node] |= classes.bit(data.terms.texts[class_])
        for node in numbers.tolist():
            found[node] |= self.schema.individuals.get(data.terms.texts[node], 0)
        return {node: mask for node, types in found.items() if (mask := types & self.telling)}

    @cached_property
    def telling(self) -> Mask:
        """The classes that say what something is: the version's own live ones."""
        classes = self.schema.classes
        return classes.live & classes.mask(self._ontology.axioms.classes)

    def _related(self, wanted: tuple[Term, ...]) -> Mask:
        classes = self.schema.classes
        one_of = classes.mask(wanted)
        if one_of & self.schema.universal:
            return classes.everything
        return classes.above(one_of) | classes.below(one_of)

    def _is_wanted(self, value: Term, demand: Demand) -> bool:
        if demand.reason is not Reason.DATATYPE:
            return is_literal(value) == (demand.reason is Reason.NEEDS_LITERAL)
        if not is_literal(value) or is_value_of(value, demand.terms):
            return True
        classes = self.schema.classes
        return bool(classes.above(classes.bit(datatype_of(value))) & classes.mask(demand.terms))

    @cached_property
    def _stated(self) -> dict[Term, list[Demand]]:
        axioms, found = self._ontology.axioms, defaultdict(list)
        for term in axioms.literals_only - axioms.no_literals:
            found[term].append(Demand(Reason.NEEDS_LITERAL))
        for term in axioms.no_literals - axioms.literals_only:
            found[term].append(Demand(Reason.NEEDS_RESOURCE))
        for term, ranges in self._ontology.declared_ranges.items():
            if ranges <= axioms.datatypes:
                found[term].append(Demand(Reason.DATATYPE, tuple(sorted(ranges))))
        for reason, pairs in ((Reason.DOMAIN, axioms.domains), (Reason.RANGE, axioms.ranges)):
            for term, class_ in pairs:
                found[term].append(Demand(reason, (class_,)))
        for term, demands in self._choices.items():
            found[term] += demands
        for term, demand in self._upper_bounds():
            found[term].append(demand)
        return found

    @cached_property
    def _choices(self) -> dict[Term, list[Demand]]:
        axioms, found = self._ontology.axioms, defaultdict(list)
        ends = {Reason.DOMAIN: axioms.domain_choices, Reason.RANGE: axioms.range_choices}
        for reason, choices in ends.items():
            for term, *one_of in choices:
                if classes := tuple(each for each in one_of if each not in axioms.datatypes):
                    found[term].append(Demand(reason, classes))
        return found

    def _upper_bounds(self) -> Iterator[tuple[Term, Demand]]:
        for (term, class_, side), bound in bounds_in(self._ontology.graph).items():
            if side == "max":
                yield term, Demand(Reason.TOO_MANY, (class_,) if class_ else (), bound)

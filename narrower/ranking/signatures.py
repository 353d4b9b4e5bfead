"""What domains and ranges hint at, beyond what they make certain."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from narrower.possibilities.profiles import Basis
from narrower.ranking.hints import Hints
from narrower.ranking.shortlist import Shortlist
from narrower.rdf.terms import Term
from narrower.schema.glossary import Glossary
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

_MET_ALREADY = 0.3
"""An expectation that a certain class meets is a weaker reason to look further."""


class Signatures:
    def __init__(self, schema: Schema, glossary: Glossary) -> None:
        self._label = glossary.label
        self._schema = schema
        axioms = schema.axioms
        self._domains = self._by_property((*axioms.domains, *axioms.domain_choices))
        self._ranges = self._by_property((*axioms.ranges, *axioms.range_choices))

    def of_instance(self, shortlist: Shortlist, basis: Basis) -> Hints:
        """A property that expects one of some classes hints at each: the fewer, the more."""
        certain, hints = basis.certain(self._schema), Hints.none(len(shortlist))
        for used, expected in ((basis.subject_of, self._domains), (basis.object_of, self._ranges)):
            for number in self._schema.properties.in_order(used):
                one_of = expected.get(number, 0)
                concepts = set(shortlist.among(one_of))
                for concept in concepts:
                    strength = (_MET_ALREADY if one_of & certain else 1) / len(concepts)
                    if strength > hints.strengths[concept]:
                        hints.witnesses[concept] = self._label(
                            self._schema.properties.terms[number]
                        )
                    hints.strengths[concept] += strength
        return hints._replace(strengths=np.tanh(hints.strengths))

    def of_pair(self, shortlist: Shortlist, subject: Basis, object_: Basis) -> Hints:
        """A property that was made for just these classes is likelier than one for anything."""
        classes, hints = self._schema.classes, Hints.none(len(shortlist))
        for basis, expected in ((subject, self._domains), (object_, self._ranges)):
            certain = basis.certain(self._schema)
            for number, concept in shortlist.concept_of_number.items():
                if met := expected.get(number, 0) & certain:
                    lowest = classes.in_order(met)[-1]
                    hints.strengths[concept] += classes.up[lowest].bit_count() / certain.bit_count()
                    hints.witnesses[concept] = self._label(classes.terms[lowest])
        return hints._replace(strengths=(hints.strengths / 2).clip(max=1))

    def _by_property(self, signatures: Iterable[tuple[Term, ...]]) -> dict[int, Mask]:
        classes: dict[int, Mask] = defaultdict(int)
        for property_, *one_of in signatures:
            if property_ in self._schema.properties:
                classes[self._schema.properties.number[property_]] |= self._schema.classes.mask(
                    one_of
                )
        return classes

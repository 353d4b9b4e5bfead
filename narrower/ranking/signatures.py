"""What domains and ranges hint at, beyond what they make certain."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from narrower.possibilities.profiles import Basis
from narrower.ranking.lexicon import Shortlist
from narrower.ranking.weights import Floats
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits
from narrower.schema.schema import Schema


class Hints(NamedTuple):
    strengths: Floats
    """For each concept, from 0 to 1."""
    witnesses: dict[int, Term]
    """For each concept with a hint, the property or class that gives the strongest."""


class Signatures:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        axioms = schema.axioms
        self._domains = self._by_property((*axioms.domains, *axioms.domain_choices))
        self._ranges = self._by_property((*axioms.ranges, *axioms.range_choices))

    def of_instance(self, shortlist: Shortlist, basis: Basis) -> Hints:
        """A property that expects one of some classes, none of them certain, hints at each."""
        classes, certain = self._schema.classes, basis.certain(self._schema)
        hints = Hints(np.zeros(len(shortlist)), {})
        for used, expected in ((basis.subject_of, self._domains), (basis.object_of, self._ranges)):
            for number in bits(used):
                one_of = expected.get(number, 0)
                if not classes.above(one_of) & ~certain:
                    continue
                concepts = set(shortlist.among(one_of))
                # An expectation that is met already is a weaker reason to look further.
                strength = (0.3 if one_of & certain else 1) / max(len(concepts), 1)
                for concept in concepts:
                    hints.strengths[concept] += strength
                    hints.witnesses.setdefault(concept, self._schema.properties.terms[number])
        return hints._replace(strengths=np.tanh(hints.strengths))

    def of_pair(self, shortlist: Shortlist, subject: Basis, object_: Basis) -> Hints:
        """A property that was made for just these classes is likelier than one for anything."""
        classes = self._schema.classes
        hints = Hints(np.zeros(len(shortlist)), {})
        for basis, expected in ((subject, self._domains), (object_, self._ranges)):
            certain = basis.certain(self._schema)
            for number, concept in shortlist.place.items():
                if met := expected.get(number, 0) & certain:
                    nearest = met.bit_length() - 1
                    hints.strengths[concept] += (
                        classes.up[nearest].bit_count() / certain.bit_count() / 2
                    )
                    hints.witnesses[concept] = classes.terms[nearest]
        return hints._replace(strengths=hints.strengths.clip(max=1))

    def _by_property(self, signatures: Iterable[tuple[Term, ...]]) -> dict[int, Mask]:
        classes: dict[int, Mask] = defaultdict(int)
        for property_, *one_of in signatures:
            if property_ in self._schema.properties:
                classes[self._schema.properties.number[property_]] |= self._schema.classes.mask(
                    one_of
                )
        return classes

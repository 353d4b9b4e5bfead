"""Rules compiled for one schema, with their subproperties and inverses spelled out."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from narrower.propagation.rules import Rule
from narrower.rdf.paths import Step
from narrower.rdf.terms import Term, split_iri
from narrower.schema.masks import Mask, bits, union
from narrower.schema.schema import Schema

_CIDOC_CODE = re.compile(r"([A-Z]{1,3}\d+)(i?)_")


class Spelling(NamedTuple):
    """The properties that say something of two nodes: from the first to the second, and back."""

    forward: Mask
    backward: Mask

    @property
    def flipped(self) -> "Spelling":
        return Spelling(self.backward, self.forward)

    def meets(self, other: "Spelling") -> bool:
        return bool(self.forward & other.forward or self.backward & other.backward)


class Passing(NamedTuple):
    rule: Rule
    value: Spelling
    """What says that a holder has a value."""
    along: Spelling
    """What says that one holder hands its values to another."""
    gives: Spelling
    """What is then certain of the other holder and the value."""


class Rulebook:
    def __init__(self, schema: Schema, rules: Iterable[Rule]) -> None:
        self.schema = schema
        self.rules = tuple(rules)
        usable = [rule for rule in self.rules if not rule.missing_from(schema)]
        self._inverses: dict[int, Mask] = defaultdict(int)
        properties = schema.properties
        for first, second in _inverse_pairs(schema) if usable else ():
            self._inverses[properties.number[first]] |= properties.bit(second)
            self._inverses[properties.number[second]] |= properties.bit(first)
        self.passings = [
            Passing(
                rule,
                self.saying(rule.passes),
                self.saying(rule.along),
                self._spelled(rule.passes, properties.above),
            )
            for rule in usable
        ]
        self.reads = union(mask for p in self.passings for mask in (*p.value, *p.along))
        """The properties whose statements a rule builds on."""
        self.gives = union(mask for p in self.passings for mask in p.gives)
        """The properties that can be propagated."""

    def __bool__(self) -> bool:
        return bool(self.passings)

    def saying(self, step: Step) -> Spelling:
        """All that implies this property, by hierarchy and inverses."""
        return self._spelled(step, self.schema.properties.below)

    def implied(self, said: Spelling) -> Spelling:
        """All that these properties mean for their two nodes, by hierarchy and inverses."""
        return self._closed(said, self.schema.properties.above)

    def _spelled(self, step: Step, widen: Callable[[Mask], Mask]) -> Spelling:
        said = Spelling(self.schema.properties.bit(step.predicate), 0)
        return self._closed(said.flipped if step.inverse else said, widen)

    def _closed(self, said: Spelling, widen: Callable[[Mask], Mask]) -> Spelling:
        while True:
            forward, backward = said
            wider = Spelling(
                widen(forward | self._inverted(backward)), widen(backward | self._inverted(forward))
            )
            if wider == said:
                return said
            said = wider

    def _inverted(self, properties: Mask) -> Mask:
        return union(self._inverses.get(number, 0) for number in bits(properties))


def _inverse_pairs(schema: Schema) -> Iterator[tuple[Term, Term]]:
    """Those declared and, for the rest, CIDOC CRM's convention: P9i is the inverse of P9."""
    yield from schema.axioms.inverses
    declared = {term for pair in schema.axioms.inverses for term in pair}
    coded: dict[tuple[str, ...], list[Term]] = defaultdict(list)
    for term in schema.properties.terms:
        namespace, name = split_iri(term)
        if match := _CIDOC_CODE.match(name):
            coded[namespace, *match.groups()].append(term)
    for (namespace, code, suffix), terms in coded.items():
        for other in coded.get((namespace, code, ""), ()) if suffix else ():
            yield from ((term, other) for term in terms if not {term, other} <= declared)

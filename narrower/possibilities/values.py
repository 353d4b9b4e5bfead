"""An instance's values under one classifying property, and the parts in which they are held.

Nearly every record has a set of subjects of its own, so whole sets would not be shared. But all
that carry *prints* have the same possibilities below it until someone decides. So what is possible
is split into parts, about one for each value, and each part is held once.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from narrower.decisions.decision import Verdict
from narrower.errors import BadInput
from narrower.possibilities.reach import most_specific
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask, has, image, union
from narrower.schema.schema import Schema

Holder = tuple[Term, Term]
"""An instance, and a classifying property under which it has a value."""


class ValueSettings(NamedTuple):
    """What an admin has chosen for classifying properties."""

    ignored: frozenset[Term] = frozenset()
    """Their refinements are kept, but are neither listed nor counted."""
    replacing: frozenset[Term] = frozenset()
    """Accepting one of their values removes the stated values above it."""

    def changed(
        self, schema: Schema, property_: Term, refine: bool | None, replace_broader: bool | None
    ) -> "ValueSettings":
        """The settings with these choices for one property. A choice that is None stays."""
        if property_ not in schema.properties:
            raise BadInput(f"{property_} is not a property of the ontology or of the data.")
        if not schema.may_classify(property_):
            raise BadInput(f"{property_} describes terms, so its objects are never refined.")
        ignored, replacing = self
        if refine is not None:
            ignored = ignored - {property_} if refine else ignored | {property_}
        if replace_broader is not None:
            replacing = replacing | {property_} if replace_broader else replacing - {property_}
        return ValueSettings(ignored, replacing)


class Values(NamedTuple):
    """The concepts that are stated, and those that are possible, as sets of `schema.concepts`."""

    stated: Mask = 0
    """Under the property or under one of its subproperties."""
    possible: Mask = 0

    def certain(self, schema: Schema) -> Mask:
        return schema.concepts.above(self.stated)


class ValuePart(NamedTuple):
    """What is possible for an instance under one property, below one of its certain concepts."""

    predicate: Term
    concept: Term | None
    """None for the part that holds whatever lies below no certain concept."""
    narrower: bool
    """Whether the concept is a most specific one. If not, its refinements are siblings."""
    possible: Mask
    shared: Mask = 0
    """Those of the possible concepts that have several parents, and are counted in another part."""

    def refinements(self, schema: Schema) -> Mask:
        """The part's refinements, including those that it shares with another part."""
        return self.possible & schema.concepts.live if self.concept else 0

    def counted(self, schema: Schema) -> Mask:
        """The refinements that are listed and counted here."""
        return self.refinements(schema) & ~self.shared


def parts_of(schema: Schema, predicate: Term, values: Values) -> list[ValuePart]:
    """Split what is possible. The most specific concepts come first, and then the broader ones.

    Every certain concept that has a possible child gets a part. So the parts alone tell how far a
    refinement lies from what is certain.
    """
    concepts, possible = schema.concepts, values.possible
    if not possible:
        return []
    certain = all_certain = values.certain(schema)
    if possible.bit_count() < certain.bit_count():
        # In a deep thesaurus a record has dozens of certain concepts, and few have a part.
        certain &= image(possible, concepts.parents) | concepts.succeeded
    # Only a stated concept can be most specific, and finding out takes all the certain ones.
    has_stated = certain & image(values.stated, concepts.equivalents)
    specific = most_specific(concepts, all_certain) & certain if has_stated else 0
    parts, taken = [], union(())
    for group, narrower in ((specific, True), (certain & ~specific, False)):
        for number in reversed(concepts.in_order(concepts.one_of_each(group, values.stated))):
            if narrower:
                own = possible & concepts.down[number]
            elif own := possible & concepts.children(number):
                # Whatever else is possible below it lies below a lower certain concept.
                own = possible & concepts.below(own)
            # A successor that a plan asks about refines the retired term without lying below it.
            if has(concepts.succeeded, number):
                own |= possible & concepts.below(concepts.successors(concepts.only(number)))
            if own:
                concept = concepts.terms[number]
                parts.append(ValuePart(predicate, concept, narrower, own, own & taken))
                taken |= own
    if rest := possible & ~taken:
        parts.append(ValuePart(predicate, None, False, rest))
    return parts


def classifying_above(schema: Schema, property_: Term, classifying: Collection[Term]) -> list[Term]:
    """The classifying properties under which a value that is stated with this one is certain."""
    properties = schema.properties
    return [
        p
        for p in properties.members(properties.above(properties.bit(property_)))
        if p in classifying
    ]


def concerned(schema: Schema, predicate: Term, verdict: Verdict) -> list[Term]:
    """The properties under which a verdict holds: a rejection below this one, the others above."""
    properties, own = schema.properties, schema.properties.bit(predicate)
    return properties.members(
        (properties.below if verdict is Verdict.REJECT else properties.above)(own)
    )


def assembled(
    schema: Schema,
    classifying: Collection[Term],
    stated: Iterable[Triple],
    parts: Iterable[tuple[Term, ValuePart]],
) -> dict[Holder, Values]:
    """The values of some instances, from the statements that give them and from their parts."""
    possible: dict[Holder, list[Mask]] = defaultdict(list)
    for subject, part in parts:
        possible[subject, part.predicate].append(part.possible)
    concepts: dict[Holder, list[Term]] = defaultdict(list)
    under = {*classifying, *(predicate for _, predicate in possible)}
    above = cache(lambda property_: classifying_above(schema, property_, under))
    for subject, property_, concept in stated:
        for predicate in above(property_):
            concepts[subject, predicate].append(concept)
    return {
        holder: Values(schema.concepts.mask(its), union(possible.get(holder, ())))
        for holder, its in concepts.items()
    }


def changed_parts(
    schema: Schema, before: dict[Holder, Values], after: dict[Holder, Values]
) -> Iterator[tuple[Holder, list[ValuePart]]]:
    """The next parts of each holder whose values differ."""
    for holder, values in after.items():
        if values != before.get(holder):
            yield holder, parts_of(schema, holder[1], values)


def replaced(schema: Schema, accepted: Iterable[Triple], stated: Iterable[Triple]) -> set[Triple]:
    """Those of the stated values that lie strictly above an accepted one of the same property."""
    concepts = schema.concepts
    broader: dict[Holder, Mask] = defaultdict(int)
    for subject, predicate, concept in accepted:
        number = concepts.number[concept]
        broader[subject, predicate] |= concepts.up[number] & ~concepts.equivalents[number]
    return {(s, p, o) for s, p, o in stated if broader.get((s, p), 0) & concepts.bit(o)}


def without(schema: Schema, part: ValuePart, rejected: Mask) -> ValuePart:
    """The part once these concepts are rejected. It may have nothing left."""
    kept = ~schema.concepts.below(rejected)
    return part._replace(possible=part.possible & kept, shared=part.shared & kept)

"""Which of a kind's possibilities a listing keeps."""

from typing import NamedTuple

from narrower.errors import BadInput
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.kinds import Kind, Kinds
from narrower.possibilities.profiles import LinkProfile
from narrower.possibilities.reach import Reach, of_reach
from narrower.possibilities.values import ValuePart
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema


class ListingFilter(NamedTuple):
    """The reach, predicate and object that a listing is limited to. None stands for any."""

    reach: Reach | None = None
    predicate: Term | None = None
    object: Term | None = None

    @classmethod
    def checked(
        cls, kind: Kinds, reach: str | None, predicate: Term | None, object_: Term | None
    ) -> "ListingFilter":
        if reach is not None and reach not in list(Reach):
            raise BadInput(f"reach must be {' or '.join(Reach)}, not {reach!r}.")
        if reach and kind not in (Kind.REFINEMENT, "all"):
            raise BadInput(f"Only refinements have a reach, so none of kind {kind} has one.")
        return cls(Reach(reach) if reach else None, predicate, object_)

    def terms(self, dimension: Dimension, schema: Schema, certain: Mask, possible: Mask) -> Mask:
        """The possible terms that it keeps, of an instance or of a pair that `has_object`."""
        if not possible or not any(self):
            return possible
        vocabulary, named = dimension.vocabulary(schema), self.object
        if dimension.of_pairs:
            named = self.predicate
        elif self.predicate not in (None, dimension.predicate):
            return 0
        if named:
            possible &= vocabulary.bit(named)
        return of_reach(self.reach, vocabulary, certain, possible) if self.reach else possible

    def values(self, schema: Schema, part: ValuePart) -> Mask:
        """The refinements that it keeps, of those that are counted in this part."""
        other_reach = self.reach and part.narrower != (self.reach is Reach.NARROWER)
        if other_reach or self.predicate not in (None, part.predicate):
            return 0
        counted = part.counted(schema)
        return counted & schema.concepts.bit(self.object) if self.object else counted

    def conditional(self, schema: Schema, link: LinkProfile) -> Mask:
        """The live conditional properties of a link that it keeps."""
        live = link.conditional & schema.properties.live
        return live & schema.properties.bit(self.predicate) if self.predicate else live

    def has_object(self, instance: Term) -> bool:
        return self.object in (None, instance)


UNFILTERED = ListingFilter()

"""What alike instances, and alike links, have in common. All masks belong to one schema."""

from enum import IntEnum, StrEnum
from typing import NamedTuple

from narrower.schema.masks import Mask
from narrower.schema.schema import Schema


class Assumption(StrEnum):
    """How data starts out."""

    SPECIFIC = "specific"
    """It is as specific as it can be: nothing is possible."""
    OPEN = "open"
    """Nothing is known to be false: whatever is valid is possible."""


class Sort(IntEnum):
    """What sort of instance something is. Only resources are curated."""

    RESOURCE = 0
    LITERAL = 1
    INDIVIDUAL = 2
    """One of the ontology's own, which the data only points to. Like a literal, not curated."""

    def fits_as_subject(self, schema: Schema, certain: Mask) -> Mask:
        return schema.domains.fitting(certain) if self is Sort.RESOURCE else 0

    def fits_as_object(self, schema: Schema, certain: Mask) -> Mask:
        if self is Sort.LITERAL:
            return schema.taking_literals
        return schema.ranges.fitting(certain) & schema.taking_resources


class Basis(NamedTuple):
    """What an instance's certain classes follow from."""

    sort: Sort = Sort.RESOURCE
    types: Mask = 0
    subject_of: Mask = 0
    object_of: Mask = 0

    def certain(self, schema: Schema) -> Mask:
        if self.sort is Sort.LITERAL:
            return 0
        return (
            schema.universal
            | schema.classes.above(self.types)
            | schema.domains.implied(self.subject_of)
            | schema.ranges.implied(self.object_of)
        )

    def most_specific(self, schema: Schema) -> Mask:
        """The lowest of its certain classes, each under the name that the data uses."""
        return schema.classes.one_of_each(schema.classes.lowest(self.certain(schema)), self.types)

    def fits_as_subject(self, schema: Schema) -> Mask:
        return self.sort.fits_as_subject(schema, self.certain(schema))

    def fits_as_object(self, schema: Schema) -> Mask:
        return self.sort.fits_as_object(schema, self.certain(schema))


class Profile(NamedTuple):
    """A basis with what is possible for it. All instances that agree in both share one."""

    basis: Basis
    classes: Mask = 0
    """Its possible classes."""
    as_subject: Mask = 0
    """The properties that it may be the subject of, where no link says otherwise."""
    as_object: Mask = 0

    def refinements(self, schema: Schema) -> Mask:
        if not self.classes:
            return 0
        classes = schema.classes
        return self.classes & classes.live & classes.refining(self.basis.certain(schema))


class LinkProfile(NamedTuple):
    """How a pair with a triple or a decision departs from the default of its two ends.

    Holding the departure, not the possible set, means that a new property that has nothing to do
    with a link leaves it alone, and that pairs can be counted without looking at their ends.
    """

    stated: Mask = 0
    added: Mask = 0
    """Possible, and either refining a certain property or not in the default."""
    removed: Mask = 0
    """In the default, and either certain, or refining a certain property, or not possible."""
    conditional: Mask = 0
    """Not possible, but waiting for possible classes of its ends (see `conditions`)."""

    def without(self, terms: Mask) -> "LinkProfile":
        """The link's profile once these properties are false.

        They must refine certain ones, and include all below them.
        """
        return self._replace(added=self.added & ~terms, conditional=self.conditional & ~terms)

    def refinements(self, schema: Schema) -> Mask:
        properties = schema.properties
        return self.added & properties.live & properties.refining(properties.above(self.stated))


class Pair(NamedTuple):
    """An ordered pair of instances. One that is no link has the empty link profile."""

    subject: Profile
    object: Profile
    link: LinkProfile = LinkProfile()

    @property
    def default(self) -> Mask:
        return self.subject.as_subject & self.object.as_object

    @property
    def possible(self) -> Mask:
        return self.default & ~self.link.removed | self.link.added

    @property
    def undecided(self) -> Mask:
        """What is possible or conditional."""
        return self.possible | self.link.conditional

    def certain(self, schema: Schema) -> Mask:
        return schema.properties.above(self.link.stated)

    def fits(self, schema: Schema) -> Mask:
        return self.subject.basis.fits_as_subject(schema) & self.object.basis.fits_as_object(schema)

    def linked(self, schema: Schema, stated: Mask, possible: Mask) -> LinkProfile:
        """The link profile that gives these ends exactly these possible properties.

        The conditional ones stay as they are.
        """
        related = schema.properties.refining(schema.properties.above(stated))
        shared = possible & self.default & ~related
        added, removed = possible & ~shared, self.default & ~shared
        return LinkProfile(stated, added, removed, self.link.conditional)

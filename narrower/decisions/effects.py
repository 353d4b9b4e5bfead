"""What accepting, rejecting and reopening one term does to a profile.

These trust that the term is possible (or, to reopen it, false). `DecisionBatch` checks that first.
"""

from narrower.possibilities.profiles import LinkProfile, Pair, Profile, Sort
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema, Vocabulary


def accept_class(schema: Schema, profile: Profile, class_: Mask) -> Profile:
    basis = profile.basis._replace(types=profile.basis.types | class_)
    certain = basis.certain(schema)
    return profile._replace(
        basis=basis, classes=profile.classes & ~certain & ~schema.ruled_out_by(certain)
    )


def reject_classes(schema: Schema, profile: Profile, classes: Mask) -> Profile:
    return profile._replace(classes=profile.classes & ~schema.classes.below(classes))


def rivals(vocabulary: Vocabulary, chosen: Mask, possible: Mask) -> Mask:
    """What "only this" rejects: the possible terms that neither it nor a finer one lies below."""
    return possible & ~vocabulary.above(chosen | vocabulary.below(chosen) & possible)


def reopen_class(schema: Schema, profile: Profile, class_: Mask) -> Profile:
    opened = schema.classes.above(class_) & ~profile.basis.certain(schema)
    return profile._replace(classes=profile.classes | opened)


def accept_property(schema: Schema, pair: Pair, property_: Mask) -> LinkProfile:
    """The link's next profile. Its ends change too: see `as_subject_of` and `as_object_of`."""
    possible = pair.possible & ~schema.properties.above(property_)
    return pair.linked(schema, pair.link.stated | property_, possible)


def reject_properties(schema: Schema, pair: Pair, properties: Mask) -> LinkProfile:
    possible = pair.possible & ~schema.properties.below(properties)
    return pair.linked(schema, pair.link.stated, possible)


def reopen_property(schema: Schema, pair: Pair, property_: Mask) -> LinkProfile:
    opened = schema.properties.above(property_) & ~pair.certain(schema)
    return pair.linked(schema, pair.link.stated, pair.possible | opened)


def reject_refinements(schema: Schema, link: LinkProfile) -> LinkProfile:
    """The ends do not matter: all that lies below a certain property is the link's own."""
    return link._replace(added=link.added & ~schema.properties.below(link.refinements(schema)))


def as_subject_of(profile: Profile, property_: Mask) -> Profile:
    """The profile of an accepted triple's subject. It fitted already, so it gains no class."""
    basis = profile.basis
    return profile._replace(basis=basis._replace(subject_of=basis.subject_of | property_))


def as_object_of(profile: Profile, property_: Mask) -> Profile:
    basis = profile.basis
    if basis.sort is Sort.LITERAL:
        return profile
    return profile._replace(basis=basis._replace(object_of=basis.object_of | property_))


def close(schema: Schema, profile: Profile, classes: Mask, properties: Mask) -> Profile:
    """Reject these terms, except those that are refinements here or lie above one.

    The properties are closed for every object. The subject's links then need `close_link`.
    """
    spared = schema.classes.above(profile.refinements(schema))
    profile = reject_classes(schema, profile, classes & profile.classes & ~spared)
    return profile._replace(as_subject=profile.as_subject & ~schema.properties.below(properties))


def close_link(schema: Schema, link: LinkProfile, properties: Mask) -> LinkProfile:
    hierarchy = schema.properties
    certain, closed = hierarchy.above(link.stated), hierarchy.below(properties)
    spared = hierarchy.above(link.refinements(schema))
    rejected = hierarchy.below(properties & ~certain & ~spared)
    # What is spared can no longer come from the default, so the link must hold it itself.
    added = link.added & ~rejected | spared & closed & ~certain
    return LinkProfile(link.stated, added, link.removed & ~closed)

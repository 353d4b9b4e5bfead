"""What decisions do to profiles besides the verdict on one term, which is its dimension's."""

from narrower.possibilities.profiles import LinkProfile, Profile, Sort
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema, Vocabulary


def rivals(vocabulary: Vocabulary, chosen: Mask, possible: Mask) -> Mask:
    """What "only this" rejects: the possible terms that neither it nor a finer one lies below."""
    return possible & ~vocabulary.above(chosen | vocabulary.below(chosen) & possible)


def reject_refinements(schema: Schema, link: LinkProfile) -> LinkProfile:
    """The link's profile with all its refinements rejected.

    The ends do not matter: all that lies below a certain property is the link's own.
    """
    return link.without(schema.properties.below(link.refinements(schema)))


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
    return profile._replace(
        classes=profile.classes & ~schema.classes.below(classes & profile.classes & ~spared),
        as_subject=profile.as_subject & ~schema.properties.below(properties),
    )


def close_link(schema: Schema, link: LinkProfile, properties: Mask) -> LinkProfile:
    hierarchy = schema.properties
    certain, closed = hierarchy.above(link.stated), hierarchy.below(properties)
    spared = hierarchy.above(link.refinements(schema))
    rejected = hierarchy.below(properties & ~certain & ~spared & ~hierarchy.above(link.conditional))
    # What is spared can no longer come from the default, so the link must hold it itself.
    added = link.added & ~rejected | spared & closed & ~certain
    return LinkProfile(link.stated, added, link.removed & ~closed, link.conditional)

"""Conditional possibilities: properties that wait for classes of a link's ends.

    :bob :uses :car      and a version adds  :Adult below :Person,
                                             :drives below :uses, with the domain :Adult

`:bob :drives :car` meets the rule in all but the fit, and would fit if `:bob a :Adult`, which is
possible, were true. That is its condition. A link's profile holds its conditional properties, so
whatever changes the classes of an instance must `settle` the links around it.
"""

from collections.abc import Sequence

from narrower.possibilities.profiles import LinkProfile, Pair, Profile, Sort
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.schema.schema import End, Schema


def awaited(end: End, schema: Schema, profile: Profile) -> Mask:
    """The subproperties that the instance does not fit at this end, and possible classes would."""
    possible = profile.classes & end.required
    return end.awaiting(profile.basis.certain(schema), possible) if possible else 0


def may_wait(schema: Schema, ends: Pair, certain: Mask) -> Mask:
    """The properties that are conditional for a link between these ends, if the rule allows."""
    subject = awaited(schema.domains, schema, ends.subject)
    object_ = awaited(schema.ranges, schema, ends.object) & schema.taking_resources
    if not (found := subject | object_):
        return 0
    found &= subject | ends.subject.basis.fits_as_subject(schema)
    found &= object_ | ends.object.basis.fits_as_object(schema)
    return found & schema.properties.refining(certain) & ~certain


def settled(schema: Schema, pair: Pair) -> LinkProfile:
    """The link's profile, given what its ends' classes are now.

    What fits has turned possible, with all above it, and what never can has turned false.
    """
    link = pair.link
    if not link.conditional:
        return link
    certain = pair.certain(schema)
    allowed = schema.properties.above(link.conditional) & ~certain
    possible = pair.possible | allowed & pair.fits(schema)
    if possible != pair.possible:
        link = pair.linked(schema, link.stated, possible)
    return link._replace(conditional=allowed & may_wait(schema, pair, certain))


def conditions(schema: Schema, nodes: Sequence[Term], pair: Pair, property_: Mask) -> list[Triple]:
    """The lowest classes that a conditional property waits for, the subject's first."""
    classes, found = schema.classes, dict[Triple, None]()
    ends = (schema.domains, pair.subject), (schema.ranges, pair.object)
    for node, (end, profile) in zip(nodes, ends, strict=True):
        if profile.basis.sort is Sort.RESOURCE:
            lacking = end.implied(property_) & profile.classes & classes.candidates
            lowest = classes.one_of_each(classes.lowest(lacking), end.required)
            found |= dict.fromkeys((node, RDF.type, term) for term in classes.members(lowest))
    return list(found)

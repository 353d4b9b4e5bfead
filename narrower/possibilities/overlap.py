"""Triples that are both a value and a link. They have the value's standing, and are listed once.

A thesaurus's concept that the data uses is an instance, so `(work, subject, prints)` is also a
possible property of a pair. Where the work has a value under `subject`, the value covers that. The
exception is a link's refinement by a subproperty, which stays open while the value is false.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from narrower.possibilities.profiles import LinkProfile, Pair
from narrower.possibilities.values import Holder, Values
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

Held = Mapping[Term, Values]
"""One instance's values, by classifying property."""


class Holding(NamedTuple):
    """All that decides how many of one instance's possible links its values cover."""

    as_subject: Mask
    held: Held
    links: Mapping[Term, LinkProfile]
    """Its links to concepts."""


def by_instance(values: Mapping[Holder, Values]) -> dict[Term, dict[Term, Values]]:
    found: dict[Term, dict[Term, Values]] = {}
    for (subject, predicate), its in values.items():
        found.setdefault(subject, {})[predicate] = its
    return found


def refining(schema: Schema, link: LinkProfile) -> Mask:
    """The link's possible properties that lie below one of its certain ones."""
    properties = schema.properties
    return link.added and link.added & properties.refining(properties.above(link.stated))


def covered(schema: Schema, held: Held, concept: Term, link: LinkProfile) -> Mask:
    """The properties under which the triple to this concept has the value's standing."""
    properties, bit = schema.properties, schema.concepts.bit(concept)
    under = properties.mask(held)
    false: Iterable[Term] = (
        property_
        for property_ in properties.members(under & refining(schema, link))
        if not bit & (held[property_].certain(schema) | held[property_].possible)
    )
    return under & ~properties.mask(false)


def uncovered(schema: Schema, held: Held, object_: Term, pair: Pair) -> Pair:
    """The pair as it is listed: nothing that the subject's values cover is possible for it."""
    if not held or not schema.is_concept(object_):
        return pair
    link, taken = pair.link, covered(schema, held, object_, pair.link)
    added, removed = link.added & ~taken, link.removed | pair.default & taken
    return pair._replace(link=link._replace(added=added, removed=removed))

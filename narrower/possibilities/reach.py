"""How near a refinement lies to what is known already.

Of a Person, "is it an Artist?" is a narrower refinement. "Is it a Gene?" is a sibling: it is a
refinement only because both are Things. Siblings are most of a real queue and little of the truth.

The functions work for any vocabulary. `certain` holds every term above each of its members.
"""

from enum import StrEnum

from narrower.possibilities.kinds import Kind, of_kind
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits, has
from narrower.schema.schema import Vocabulary


class Reach(StrEnum):
    NARROWER = "narrower"
    """It lies below one of the most specific certain terms."""
    SIBLING = "sibling"
    """It lies only below a broader one."""


def most_specific(vocabulary: Vocabulary, certain: Mask) -> Mask:
    """The certain terms that no other certain term refines, with all their equivalents."""
    return vocabulary.most_specific(certain)


def of_reach(reach: Reach, vocabulary: Vocabulary, certain: Mask, possible: Mask) -> Mask:
    """Those of the possible terms that are refinements of this reach."""
    if not possible:
        return 0
    narrower = refinements_below(most_specific(vocabulary, certain), vocabulary, possible)
    if reach == Reach.NARROWER:
        return narrower
    return of_kind(Kind.REFINEMENT, possible, certain, vocabulary) & ~narrower


def reaches(vocabulary: Vocabulary, certain: Mask, possible: Mask) -> dict[Term, Reach]:
    """The reach of each of the possible terms that is a refinement."""
    return {
        vocabulary.terms[number]: reach
        for reach in Reach
        for number in bits(of_reach(reach, vocabulary, certain, possible))
    }


def reach_of(number: int, vocabulary: Vocabulary, certain: Mask) -> Reach:
    """The reach of the refinement with this number."""
    below = vocabulary.refining(most_specific(vocabulary, certain))
    return Reach.NARROWER if has(below, number) else Reach.SIBLING


def refinements_below(terms: Mask, vocabulary: Vocabulary, possible: Mask) -> Mask:
    """Those of the possible terms that refine one of these certain terms."""
    return of_kind(Kind.REFINEMENT, possible, terms, vocabulary)


def by_most_specific(
    vocabulary: Vocabulary, certain: Mask, possible: Mask, preferred: Mask = 0
) -> dict[int, Mask]:
    """The narrower refinements, under the number of each most specific term that has any.

    One with several parents may stand under several. Equivalent terms have one entry, under a
    `preferred` one, such as that which the data states.
    """
    if not possible:
        return {}
    terms = vocabulary.one_of_each(most_specific(vocabulary, certain), preferred)
    below = {n: refinements_below(vocabulary.only(n), vocabulary, possible) for n in bits(terms)}
    return {number: found for number, found in below.items() if found}

"""The kinds of possibility."""

from enum import StrEnum
from typing import Literal

from narrower.schema.masks import Mask, has
from narrower.schema.schema import Vocabulary


class Kind(StrEnum):
    """How a possible triple relates to what is certain, which says whether to ask about it."""

    REFINEMENT = "refinement"
    """A term above it is certain, or one that it succeeds. This is the curators' work."""
    UNRELATED = "unrelated"
    """Nothing above it is certain."""
    DEPRECATED = "deprecated"
    """The term is deprecated or an alias, whatever is above it."""
    CONDITIONAL = "conditional"
    """A property that will be possible once some possible classes of the link's ends are true."""

    def named(self, size: int) -> str:
        """The word after a number of this kind. Only "refinement" is a noun."""
        return f"{self}s" if self is Kind.REFINEMENT and abs(size) != 1 else self.value


POSSIBLE_KINDS = (Kind.REFINEMENT, Kind.UNRELATED, Kind.DEPRECATED)
"""Those of the triples that are possible now, which "all" stands for."""

Kinds = Kind | Literal["refinement", "unrelated", "deprecated", "conditional", "all"]


def of_kind(kind: Kinds, possible: Mask, certain: Mask, vocabulary: Vocabulary) -> Mask:
    """Those of the possible terms that are of this kind."""
    if kind == "all":
        return possible & vocabulary.candidates
    if Kind(kind) is Kind.DEPRECATED:
        return possible & vocabulary.deprecated
    if kind == Kind.CONDITIONAL:
        return 0
    related = vocabulary.refining(certain)
    return possible & vocabulary.live & (related if kind == Kind.REFINEMENT else ~related)


def kind_of(number: int, certain: Mask, vocabulary: Vocabulary) -> Kind:
    if has(vocabulary.deprecated, number):
        return Kind.DEPRECATED
    above = vocabulary.up[number]
    is_related = above & certain or above & vocabulary.successors(certain)
    return Kind.REFINEMENT if is_related else Kind.UNRELATED

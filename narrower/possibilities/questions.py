"""The queue as a curator meets it: questions about what is stated, and long shots.

"151 photographs: which kind?" is a question. Its options are the narrower refinements of those
whose most specific class is Photograph. Sibling refinements form long shots, one for each highest
of them. Which of these an instance is asked follows from its profile alone.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, Nodes, values_of
from narrower.possibilities.kinds import Kind, of_kind
from narrower.possibilities.listing import Record
from narrower.possibilities.overlap import uncovered
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.reach import Reach, by_most_specific
from narrower.possibilities.values import ValuePart
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask, bits, has
from narrower.schema.schema import Schema, Vocabulary


class QuestionKey(NamedTuple):
    """Names a question by its stated term or, with sibling reach, a long shot by its highest."""

    dimension: Dimension
    term: Term
    reach: Reach = Reach.NARROWER


class Asked(NamedTuple):
    """One question as it is put to those with one profile, or else all their long shots.

    Those can be thousands, since accepting one subject makes siblings of all beside it.
    """

    dimension: Dimension
    key: QuestionKey | None
    stated: Term | None
    """The question's term under the name that the data uses. Long shots have neither."""
    certain: Mask
    terms: Mask
    counted: Mask
    """Those of the terms that count here. One with several parents can be asked several times."""
    highest: Mask = 0
    """The terms that name the long shots."""

    def in_long_shots(self, vocabulary: Vocabulary, highest: Mask) -> Mask:
        """Its terms in the long shots that these terms name."""
        return vocabulary.below(self.highest & highest) & self.terms


class Option(NamedTuple):
    """One answer that a question offers: a term, with how often it is possible and likely."""

    term: Term
    equivalents: tuple[Term, ...]
    """Its other names, which are decided with it."""
    possible: int
    """For how many of the question's instances, or pairs, it is possible."""
    expected: float
    """For how many of them it is expected to be true: the sum of its scores."""
    likely: int
    """For how many it is likely or sure."""
    with_evidence: int
    """For how many it is among the best few options, with a reason that speaks for it."""


@dataclass(frozen=True)
class Question:
    """The refinements of all the instances or pairs that have the same term, asked together."""

    key: QuestionKey
    above: Term
    """The certain term that its options refine. A long shot names the commonest."""
    is_long_shot: bool
    """False also for sibling refinements that have real evidence, and so join the questions."""
    size: int
    """How many instances, or pairs, it is put to."""
    possible: int
    """How many refinements it has. One that several questions offer counts in only one."""
    expected: float
    likely: int
    option_count: int
    _options: Callable[[], list[Option]] = field(compare=False, repr=False)

    @cached_property
    def options(self) -> list[Option]:
        """The terms that it offers, with the highest expected number first."""
        return self._options()

    @property
    def dimension(self) -> Dimension:
        return self.key.dimension

    @property
    def stated(self) -> Term | None:
        return None if self.is_long_shot else self.above

    @property
    def highest(self) -> Term | None:
        """The highest of its options, if they are sibling refinements."""
        return self.key.term if self.key.reach is Reach.SIBLING else None

    @property
    def predicate(self) -> Term:
        """The predicate of the statements that it is about. Links have their stated property."""
        return self.dimension.predicate or self.above

    def to_json(self) -> dict[str, Any]:
        return {
            "predicate": self.predicate,
            "stated": self.stated,
            "instances": self.size,
            "expected": round(self.expected, 4),
            "dimension": self.dimension.noun,
            "reach": self.key.reach.value,
            "highest": self.highest,
            "likely": self.likely,
            "options": [
                {
                    "term": option.term,
                    "possible": option.possible,
                    "expected": round(option.expected, 4),
                    "likely": option.likely,
                    "equivalents": list(option.equivalents),
                }
                for option in self.options
            ],
        }


def representative(vocabulary: Vocabulary, number: int) -> int:
    """The number that stands for this term and all that are equivalent to it."""
    alike = vocabulary.equivalents[number]
    return number if alike.bit_count() == 1 else next(bits(alike & vocabulary.live or alike))


def is_asked(schema: Schema, asked: Asked, key: QuestionKey) -> bool:
    """Whether it is this question, under any name of its term, or holds this long shot."""
    vocabulary = key.dimension.vocabulary(schema)
    if asked.dimension != key.dimension or key.term not in vocabulary:
        return False
    number = representative(vocabulary, vocabulary.number[key.term])
    if key.reach is Reach.SIBLING:
        return has(asked.highest, number)
    return asked.key is not None and asked.key.term == vocabulary.terms[number]


def asked(
    dimension: Dimension, vocabulary: Vocabulary, certain: Mask, possible: Mask, stated: Mask
) -> list[Asked]:
    """The questions, and then the long shots, that hold the refinements among the possible."""
    found, left = [], of_kind(Kind.REFINEMENT, possible, certain, vocabulary)
    for number, terms in by_most_specific(vocabulary, certain, left, stated).items():
        found.append(_question(dimension, vocabulary, number, certain, terms, terms & left))
        left &= ~terms
    return found + _long_shots(dimension, vocabulary, certain, left)


def asked_of_instance(schema: Schema, profile: Profile) -> list[Asked]:
    if not profile.classes:
        return []
    basis = profile.basis
    return asked(CLASSES, schema.classes, basis.certain(schema), profile.classes, basis.types)


def asked_of_link(schema: Schema, link: LinkProfile) -> list[Asked]:
    properties = schema.properties
    return asked(PROPERTIES, properties, properties.above(link.stated), link.added, link.stated)


def asked_of_part(schema: Schema, part: ValuePart) -> list[Asked]:
    """The question about a most specific value, or the long shots below a broader concept."""
    concepts, dimension = schema.concepts, values_of(part.predicate)
    if not part.concept or not (terms := part.refinements(schema)):
        return []
    number, counted = concepts.number[part.concept], part.counted(schema)
    if not part.narrower:
        return _long_shots(dimension, concepts, concepts.up[number], counted)
    return [_question(dimension, concepts, number, concepts.up[number], terms, counted)]


def asked_of_record(schema: Schema, record: Record) -> Iterator[tuple[Nodes, Asked]]:
    for each in asked_of_instance(schema, record.profile):
        yield (record.term,), each
    for part in record.values:
        for each in asked_of_part(schema, part):
            yield (record.term,), each
    for object_, pair in record.links.items():
        for each in asked_of_link(schema, uncovered(schema, record.held, object_, pair).link):
            yield (record.term, object_), each


def _question(
    dimension: Dimension,
    vocabulary: Vocabulary,
    stated: int,
    certain: Mask,
    terms: Mask,
    counted: Mask,
) -> Asked:
    key = QuestionKey(dimension, vocabulary.terms[representative(vocabulary, stated)])
    return Asked(dimension, key, vocabulary.terms[stated], certain, terms, counted)


def _long_shots(
    dimension: Dimension, vocabulary: Vocabulary, certain: Mask, siblings: Mask
) -> list[Asked]:
    if not siblings:
        return []
    # Most are leaves, which have no equivalents and need not be looked at one by one.
    leaves, others = siblings & vocabulary.leaves, siblings & ~vocabulary.leaves
    highest = vocabulary.one_of_each(vocabulary.highest(others), 0)
    highest |= leaves & ~vocabulary.below(others)
    return [Asked(dimension, None, None, certain, siblings, siblings, highest)]

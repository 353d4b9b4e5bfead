"""Looking again: making old terms possible for data that was never as specific as it could be.

    Opening(under=prints)    every record whose most specific term is prints, or a kind of print,
                             is asked about all that lies below that term

What people have rejected or retracted stays false. That is the mixed case of section 3.1.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Set
from functools import cache
from typing import Any, NamedTuple

from narrower.decisions.batch import DecisionBatch
from narrower.decisions.decision import Verdict
from narrower.errors import BadInput
from narrower.possibilities.dimensions import (
    CLASSES,
    Dimension,
    Nodes,
    dimension_with,
    dimensions,
    values_of,
)
from narrower.possibilities.reach import most_specific
from narrower.possibilities.values import concerned
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.schema.renames import TermMapping
from narrower.schema.schema import Schema, Vocabulary

Refused = Mapping[tuple[Dimension, Nodes], Set[Term]]
"""Terms by topic. Properties that are refused for every object come with only their subject."""


class Opening(NamedTuple):
    """A request to make possible the old terms below one term."""

    under: Term
    property: Term | None = None
    """`rdf:type` or a classifying property. Without it, every dimension that has the term."""

    def dimensions(self, schema: Schema, classifying: Collection[Term]) -> list[Dimension]:
        """The dimensions that it covers. Raises `BadInput` if it can cover none."""
        found = dimensions(sorted(classifying))
        if self.property:
            found = [dimension for dimension in found if dimension.predicate == self.property]
            if not found:
                raise BadInput(
                    f"{self.property} is neither rdf:type nor a property whose values are refined. "
                    "To open the properties below a property, give that one as the term."
                )
        found = [each for each in found if self.under in each.vocabulary(schema)]
        if not found and (self.property or not schema.is_concept(self.under)):
            kinds = "class, property or concept"
            if self.property:
                kinds = "class" if self.property == CLASSES.predicate else "concept"
            raise BadInput(f"{self.under} is no {kinds} of the current ontology.")
        return found


class Opened(NamedTuple):
    """What an opening does for one instance or pair in one dimension."""

    terms: Mask = 0
    """The false ones that become possible."""
    kept_false: Mask = 0
    """Those that would too, but for a rejection or a retraction."""


def opened(
    dimension: Dimension, schema: Schema, profile: Any, under: Term, refused: Mask
) -> Opened:
    """What becomes possible for one profile when the terms below `under` are opened.

    `refused` has the terms that people have rejected or retracted here.
    """
    vocabulary = dimension.vocabulary(schema)
    certain, possible = dimension.certain_and_possible(schema, profile)
    within = vocabulary.below(vocabulary.bit(under))
    if not certain & within:
        return Opened()
    false = ~certain & ~possible
    wanted = vocabulary.below(most_specific(vocabulary, certain) & within) & false
    wanted &= vocabulary.candidates & ~dimension.ruled_out_by(schema, certain)
    if dimension.of_pairs:
        wanted &= profile.fits(schema)
    kept_false = wanted & vocabulary.below(refused & false)
    return Opened(vocabulary.above(wanted & ~kept_false) & false, kept_false)


def open_in_batch(
    batch: DecisionBatch,
    topics: Iterable[tuple[Dimension, Nodes]],
    under: Term,
    refused: Callable[[list[Dimension], Nodes], Mask],
) -> dict[tuple[Dimension, Nodes], Opened]:
    """Change the batch's profiles in place, and return what was found for each topic.

    `refused` gives the terms that were refused for an instance or a pair in any of some dimensions.
    """
    schema, effect, covering = batch.schema, cache(opened), cache(_covering)
    found = {
        (dimension, nodes): effect(
            dimension,
            schema,
            dimension.profile(batch, nodes),
            under,
            refused(covering(dimension, schema), nodes),
        )
        for dimension, nodes in topics
    }
    for (dimension, nodes), (terms, _) in found.items():
        if terms:
            dimension.apply(batch, nodes, Verdict.REOPEN, terms)
    return found


def _covering(dimension: Dimension, schema: Schema) -> list[Dimension]:
    """The dimensions whose rejections hold in this one: for values, the properties above too."""
    if not dimension.of_values:
        return [dimension]
    return [*map(values_of, concerned(schema, str(dimension.predicate), Verdict.REOPEN))]


def renamed_dimension(dimension: Dimension, plan: TermMapping) -> Dimension:
    """The dimension after a plan has renamed its property."""
    return dimension_with(dimension.predicate and plan.name(dimension.predicate))


def still_refused(vocabulary: Vocabulary, events: Iterable[tuple[bool, Mask]]) -> Mask:
    """The terms whose rejection stands, after rejections (true) and reopenings, oldest first."""
    refused: Mask = 0
    for rejected, terms in events:
        refused = refused | terms if rejected else refused & ~vocabulary.above(terms)
    return refused

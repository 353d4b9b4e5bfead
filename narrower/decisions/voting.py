"""What several curators' votes on one instance, or one pair, add up to.

A vote for a term supports all above it, and opposes the classes that are disjoint with those.
A vote against a term opposes all below it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.claims import Topic, term_of, topic_of, vocabulary_of
from narrower.possibilities.dimensions import dimension_of
from narrower.rdf.terms import Triple
from narrower.schema.masks import Mask, union
from narrower.schema.schema import Schema


class Ballot(NamedTuple):
    voter: str
    triple: Triple
    accept: bool


def by_topic(schema: Schema, ballots: Iterable[Ballot]) -> dict[Topic, list[Ballot]]:
    """The ballots on each topic. The other functions take one such group."""
    groups = defaultdict(list)
    for ballot in ballots:
        groups[topic_of(schema, ballot.triple)].append(ballot)
    return dict(groups)


def supported(schema: Schema, ballots: Iterable[Ballot]) -> Mask:
    return union(
        vocabulary_of(schema, b.triple).above(_bit(schema, b.triple)) for b in ballots if b.accept
    )


def rejected(schema: Schema, ballots: Iterable[Ballot]) -> Mask:
    return union(
        vocabulary_of(schema, b.triple).below(_bit(schema, b.triple))
        for b in ballots
        if not b.accept
    )


def opposed(schema: Schema, ballots: Sequence[Ballot]) -> Mask:
    if not ballots:
        return 0
    dimension = dimension_of(schema, ballots[0].triple)
    return rejected(schema, ballots) | dimension.ruled_out_by(schema, supported(schema, ballots))


def answered(schema: Schema, ballots: Sequence[Ballot]) -> Mask:
    """The terms on which these votes take a side."""
    return supported(schema, ballots) | opposed(schema, ballots)


def contradict(schema: Schema, first: Ballot, second: Ballot) -> bool:
    return bool(supported(schema, (first, second)) & opposed(schema, (first, second)))


def replaces(schema: Schema, new: Ballot, old: Ballot) -> bool:
    """Whether a voter's new vote takes the place of an earlier one of their own."""
    return new == old or contradict(schema, new, old)


def disputed(schema: Schema, ballots: Sequence[Ballot]) -> set[Ballot]:
    """The votes that someone else's vote contradicts."""
    found = set()
    for voter in {ballot.voter for ballot in ballots}:
        others = [ballot for ballot in ballots if ballot.voter != voter]
        backed, against = supported(schema, others), opposed(schema, others)
        found |= {
            ballot
            for ballot in ballots
            if others and ballot.voter == voter
            if supported(schema, [ballot]) & against or opposed(schema, [ballot]) & backed
        }
    return found


def agreed(
    schema: Schema, ballots: Sequence[Ballot], possible: Mask, needed: int
) -> list[Decision]:
    """The decisions that enough voters share and none contradicts."""
    by_voter = defaultdict(list)
    for ballot in ballots:
        by_voter[ballot.voter].append(ballot)
    dimension, nodes = topic_of(schema, ballots[0].triple)
    vocabulary = dimension.vocabulary(schema)
    possible &= vocabulary.candidates
    accepts = _in_at_least(needed, (supported(schema, own) for own in by_voter.values()))
    rejects = _in_at_least(needed, (rejected(schema, own) for own in by_voter.values()))
    accepts = vocabulary.lowest(accepts & possible & ~opposed(schema, ballots))
    rejects = vocabulary.highest(rejects & possible & ~supported(schema, ballots))
    # Of equivalent terms, one that somebody chose is stated, and the others follow from it.
    chosen = {dimension.term(ballot.triple) for ballot in ballots}
    return [
        Decision(dimension.triple(nodes, term), verdict)
        for verdict, mask in ((Verdict.ACCEPT, accepts), (Verdict.REJECT, rejects))
        for term in sorted(vocabulary.members(mask), key=lambda term: term not in chosen)
    ]


def _in_at_least(needed: int, masks: Iterable[Mask]) -> Mask:
    reached: list[Mask] = [-1, *[0] * needed]
    for mask in masks:
        for count in range(needed, 0, -1):
            reached[count] |= reached[count - 1] & mask
    return reached[needed]


def _bit(schema: Schema, triple: Triple) -> Mask:
    return vocabulary_of(schema, triple).bit(term_of(schema, triple))

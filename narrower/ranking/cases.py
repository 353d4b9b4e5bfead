"""Fetching the evidence for lists of choices, a batch at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from narrower.possibilities.claims import nodes_of
from narrower.possibilities.kinds import Kind
from narrower.possibilities.listing import Possibility
from narrower.possibilities.profiles import Basis, Profile, Sort
from narrower.ranking.evidence import Evidence, Facts, Precedent
from narrower.ranking.names import UNLIKE_ANY, likeness
from narrower.rdf.terms import Term, is_literal
from narrower.schema.schema import Schema

_BATCH = 200


class RankingCase(NamedTuple):
    """The choices of one instance or pair, with what the store knows of it."""

    choices: Sequence[Possibility]
    ends: Sequence[Facts]
    """The instance, or the subject and the object. Empty if there are no choices."""
    precedents: Sequence[Precedent]

    @property
    def is_pair(self) -> bool:
        return len(self.ends) == 2


def cases(
    schema: Schema, choices: Iterable[Sequence[Possibility]], evidence: Evidence
) -> Iterator[RankingCase]:
    remaining = iter(choices)
    while batch := list(islice(remaining, _BATCH)):
        yield from _cases_of(schema, batch, evidence)


def _cases_of(
    schema: Schema, batch: Sequence[Sequence[Possibility]], evidence: Evidence
) -> Iterator[RankingCase]:
    ends = [nodes_of(schema, choices[0].triple) if choices else () for choices in batch]
    nodes = {node for each in ends for node in each}
    known = evidence.facts({node for node in nodes if not is_literal(node)})
    facts = {node: known.get(node) or _bare(node) for node in nodes}
    keys = {node: likeness(node, facts[node].label) for node in nodes}
    precedents = defaultdict(list)
    for precedent in evidence.precedents(set(keys.values()) - {UNLIKE_ANY}):
        precedents[precedent.likeness, precedent.as_object].append(precedent)
    for choices, each in zip(batch, ends, strict=True):
        by_end = [precedents[keys[node], position == 1] for position, node in enumerate(each)]
        yield RankingCase(choices, [facts[node] for node in each], _relevant(choices, by_end))


def _relevant(
    choices: Sequence[Possibility], by_end: Sequence[Sequence[Precedent]]
) -> Sequence[Precedent]:
    """The precedents that count: an instance's own or, for a pair, its object's or subject's.

    The object's are taken if it has any. They say how two things are related, not whether,
    so a pair with nothing to refine gets none.
    """
    if len(by_end) == 2 and not any(choice.kind is Kind.REFINEMENT for choice in choices):
        return ()
    return next(filter(None, reversed(by_end)), ())


def _bare(node: Term) -> Facts:
    """For a literal, or an instance that was removed after its choices were listed."""
    return Facts(node, "", Profile(Basis(Sort.LITERAL if is_literal(node) else Sort.RESOURCE)))

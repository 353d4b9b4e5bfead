"""Matchers: which old terms live on in which new ones, and on what evidence."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from narrower.changes.delta import Delta, ground_difference
from narrower.changes.mappings import MappingTable
from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.codes import match_codes
from narrower.changes.matching.declared import match_declared
from narrower.changes.matching.given import match_given
from narrower.changes.matching.labels import match_labels
from narrower.changes.matching.match import Match, Matcher, MatchKind, Mismatch
from narrower.changes.matching.namespaces import NamespaceMove, match_namespaces
from narrower.changes.matching.neighbourhoods import match_neighbourhoods
from narrower.changes.matching.signatures import checked_matches
from narrower.changes.matching.spellings import match_spellings
from narrower.changes.version import ComparedVersion
from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term
from narrower.schema.deprecation import Signs

__all__ = ["Findings", "Match", "MatchKind", "Matcher", "Mismatch", "find_matches", "match_terms"]


@dataclass(frozen=True)
class Findings:
    matches: list[Match] = field(default_factory=list)
    moves: list[NamespaceMove] = field(default_factory=list)


def match_terms(
    old: Graph,
    new: Graph,
    *,
    also_old: Iterable[Term] = (),
    prefixes: Mapping[str, str] = MappingProxyType({}),
    matchers: Collection[Matcher] = tuple(Matcher),
    signs: Signs = MappingProxyType({}),
) -> list[Match]:
    """What became of the old version's terms. No old term is in more than one match.

    `also_old` holds the terms that the data uses, whether or not the old version has them.
    `prefixes` resolve successors that are written as prefixed names, and `signs` are a
    publisher's own ways to retire a term.
    """
    before, after = (ComparedVersion(graph.triples, prefixes, signs) for graph in (old, new))
    added = ground_difference(new.triples, old.triples)
    deleted = ground_difference(old.triples, new.triples)
    return find_matches(before, after, Delta(added, deleted, [], []), matchers, also_old).matches


def find_matches(
    old: ComparedVersion,
    new: ComparedVersion,
    delta: Delta,
    matchers: Collection[Matcher],
    also_old: Iterable[Term] = (),
    given: MappingTable | None = None,
) -> Findings:
    used = set(also_old)
    candidates = Candidates(old, new, used)
    if given:
        match_given(candidates, given)
    moves = match_namespaces(candidates) if Matcher.NAMESPACE in matchers else []
    # New names come first, since a successor that is an old term renamed is not a new term.
    if Matcher.SPELLING in matchers:
        match_spellings(candidates)
    if Matcher.CODE in matchers:
        match_codes(candidates)
    if Matcher.LABEL in matchers:
        match_labels(candidates)
    if Matcher.DECLARED in matchers:
        match_declared(candidates, used)
    if Matcher.NEIGHBOURHOOD in matchers:
        match_neighbourhoods(candidates, delta)
    return Findings(sorted(checked_matches(candidates), key=lambda match: match.old), moves)

"""Successors that a mapping table names. They come before all that the matchers would find."""

from collections import defaultdict

from narrower.changes.mappings import MappingTable, Relation, TermPair
from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.rdf.terms import Term


def match_given(candidates: Candidates, table: MappingTable) -> None:
    old, new = candidates.old, candidates.new
    usable = []
    for pair in table.pairs:
        if pair.reverse is not None and pair.old in candidates.fresh and pair.new in old.described:
            pair = pair.reversed()
        if pair.old not in old.mentioned or pair.new not in new.mentioned:
            table.skip(pair.place, "about a term that its version does not have")
        elif old.sort_of(pair.old) is not new.sort_of(pair.new):
            table.skip(pair.place, "whose successor is another kind of term")
        else:
            usable.append(pair)
    successors: dict[Term, list[TermPair]] = defaultdict(list)
    for pair in table.strongest(usable):
        successors[pair.old].append(pair)
    merged: dict[Term, list[TermPair]] = defaultdict(list)

    def accept(kind: MatchKind, pairs: list[TermPair]) -> None:
        olds, news = (tuple(sorted({getattr(p, end) for p in pairs})) for end in ("old", "new"))
        strong = kind not in (MatchKind.SPLIT, MatchKind.CHOICE)
        sort = old.sort_of(olds[0])
        candidates.accept(
            Match(kind, olds, news, Matcher.GIVEN, f"given in {pairs[0].place}", strong, sort)
        )

    for pairs in successors.values():
        is_fresh = all(pair.new not in old.mentioned for pair in pairs)
        if pairs[0].relation is Relation.CANDIDATE:
            accept(MatchKind.SPLIT if is_fresh and len(pairs) > 1 else MatchKind.CHOICE, pairs)
        elif is_fresh:
            merged[pairs[0].new] += pairs
        else:
            accept(MatchKind.REPLACE, pairs)
    for pairs in merged.values():
        accept(MatchKind.MERGE if len(pairs) > 1 else MatchKind.RENAME, pairs)

"""The terms that are still to be matched, and the matches so far."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Set

from narrower.changes.matching.match import Match, MatchKind
from narrower.changes.version import ComparedVersion, TermSort
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import is_built_in


class Candidates:
    def __init__(self, old: ComparedVersion, new: ComparedVersion, also_old: Set[Term]) -> None:
        self.old, self.new = old, new
        self.gone = {term for term in old.described - new.described if not is_built_in(term)}
        self.fresh = {term for term in new.described - old.described if not is_built_in(term)}
        self.strays = {
            term for term in also_old - old.described - new.described if not is_built_in(term)
        }
        """Terms that the data uses and neither version describes."""
        self.names: dict[Term, Term] = {}
        """The new name of each old term that is known to have one."""
        self.matches: list[Match] = []

    def accept(self, match: Match) -> None:
        self.matches.append(match)
        self.gone.difference_update(match.old)
        self.strays.difference_update(match.old)
        if match.kind in (MatchKind.RENAME, MatchKind.MERGE, MatchKind.SPLIT):
            self.fresh.difference_update(match.new)
        if match.kind is MatchKind.RENAME:
            self.names.setdefault(match.old[0], match.new[0])

    def unexplained(self) -> list[Term]:
        """Classes and properties that are gone, with no word on what succeeds them."""
        return sorted(
            term
            for term in self.gone
            if self.old.sort_of(term) is not TermSort.INDIVIDUAL
            and term not in self.old.retirements
            and term not in self.new.retirements
        )

    def sole_partners(
        self, keys: Callable[[ComparedVersion, Term], Iterable[Hashable]]
    ) -> Iterator[tuple[Term, Term]]:
        """Gone and fresh terms of one sort that share a key with each other and no third one."""
        holders = defaultdict(set)
        for term in self.fresh & self.new.vocabulary.keys() - self.new.retirements.keys():
            for key in keys(self.new, term):
                holders[self.new.sort_of(term), key].add(term)
        partners: dict[Term, set[Term]] = defaultdict(set)
        suitors: dict[Term, set[Term]] = defaultdict(set)
        for term in self.unexplained():
            for key in keys(self.old, term):
                for partner in holders.get((self.old.sort_of(term), key), ()):
                    partners[term].add(partner)
                    suitors[partner].add(term)
        for term, (partner, *rivals) in partners.items():
            if not rivals and len(suitors[partner]) == 1:
                yield term, partner

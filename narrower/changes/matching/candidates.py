"""The terms that are still to be matched, and the matches so far."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Set
from itertools import islice

from narrower.changes.matching.match import Match, MatchKind
from narrower.changes.version import ComparedVersion
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import OWL, is_built_in


class Candidates:
    """The terms that are gone and those that are new, which the matchers pair off in turn."""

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
        """The ontology's terms that are gone, with no word on what succeeds them."""
        return sorted(
            term
            for term in self.gone
            if is_defined(self.old, term)
            and term not in self.old.retirements
            and term not in self.new.retirements
        )

    def sole_partners(
        self, keys: Callable[[ComparedVersion, Term], Iterable[Hashable]]
    ) -> Iterator[tuple[Term, Term]]:
        """Gone and fresh terms of one sort that share a key with each other and no third one."""
        holders, seekers = defaultdict(set), defaultdict(set)
        for term in self.fresh - self.new.retirements.keys():
            for key in keys(self.new, term) if is_defined(self.new, term) else ():
                holders[self.new.sort_of(term), key].add(term)
        partners: dict[Term, set[Term]] = defaultdict(set)
        suitors: dict[Term, set[Term]] = defaultdict(set)
        for term in self.unexplained():
            for key in keys(self.old, term):
                seekers[self.old.sort_of(term), key].add(term)
        # Two of each are enough to show a rival, and thousands of concepts may share one label.
        for place in holders.keys() & seekers.keys():
            for term in seekers[place]:
                partners[term].update(islice(holders[place], 2))
            for partner in holders[place]:
                suitors[partner].update(islice(seekers[place], 2))
        for term, (partner, *rivals) in sorted(partners.items()):
            if not rivals and len(suitors[partner]) == 1:
                yield term, partner


def is_defined(version: ComparedVersion, term: Term) -> bool:
    """Whether it is a term of an ontology. Records are not: their files only use their classes."""
    return term in version.vocabulary or any(
        class_ in version.described or class_ == OWL.NamedIndividual
        for class_ in version.types(term)
    )

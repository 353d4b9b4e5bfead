"""Merges, splits, and renames that leave the old term behind as a deprecated stub.

The old version cannot be read under one new name for each term here. Such a change instead takes in
those that remove its old terms, add its new ones, and hand links from the former to the latter.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from narrower.changes.catalogue import CATALOGUE, PLURALS
from narrower.changes.change import Change, as_set, combined
from narrower.changes.context import DiffContext
from narrower.changes.matching import Match, MatchKind
from narrower.changes.phrases import Argument
from narrower.rdf.terms import Term


class Successions:
    def __init__(
        self, comparison: DiffContext, matches: Iterable[Match], names: Mapping[Term, Term]
    ) -> None:
        self._comparison = comparison
        self._matches = [match for match in matches if self._is_a_change(match)]
        self._by_old_term = {
            names.get(term, term): match for match in self._matches for term in match.old
        }
        self._parts: dict[Match, list[Change]] = defaultdict(list)

    def take_handed_over(self) -> None:
        """Take each pair of changes in which a successor gets what its predecessor loses."""
        for addition, type_ in CATALOGUE.items() if self._matches else ():
            if addition.startswith("Add_") and self._comparison.standing(addition):
                self._take_pairs(addition, type_.reverse)

    def take_whole_terms(self) -> None:
        comparison = self._comparison
        by_term = {term: match for match in self._matches for term in match.new} | self._by_old_term
        names = {
            side.name(what)
            for match in self._matches
            for side in comparison.sides
            for what in (match.sort, f"Type_{match.sort}")
        }
        taken = comparison.take(sorted(names), lambda change: by_term.get(change.term()))
        comparison.put(
            _change(match, self._parts[match] + taken.get(match, [])) for match in self._matches
        )

    def _is_a_change(self, match: Match) -> bool:
        """Whether the match is reported as a change of its own.

        A term that stays and points to an existing one has only gained a replacement.
        """
        if match.kind is MatchKind.REPLACE:
            gone = match.old[0] in self._comparison.deletions.only_here
            return gone and match.new[0] in self._comparison.new.described
        return match.kind is not MatchKind.CHOICE

    def _take_pairs(self, addition: str, deletion: str) -> None:
        gained = {change.arguments for change in self._comparison.standing(addition)}
        owners: dict[tuple[str, tuple[Argument, ...]], Match] = {}
        for lost in (change.arguments for change in self._comparison.standing(deletion)):
            for place, argument in enumerate(lost):
                if isinstance(argument, str) and (match := self._by_old_term.get(argument)):
                    for successor in match.new:
                        if (image := (*lost[:place], successor, *lost[place + 1 :])) in gained:
                            owners.setdefault((deletion, lost), match)
                            owners.setdefault((addition, image), match)
        if owners:
            taken = self._comparison.take(
                (addition, deletion), lambda change: owners.get((change.name, change.arguments))
            )
            for match, parts in taken.items():
                self._parts[match] += parts


def _change(match: Match, parts: list[Change]) -> Change:
    old, new, sort = match.old, match.new, match.sort
    arguments: tuple[Argument, Argument]
    if match.kind is MatchKind.RENAME:
        name, arguments = f"Rename_{sort}", (old[0], new[0])
    elif match.kind is MatchKind.MERGE:
        name, arguments = f"Merge_{PLURALS[sort]}", (old, new[0])
    elif match.kind is MatchKind.REPLACE:
        name, arguments = f"Merge_{PLURALS[sort]}_Into_Existing", (as_set(old + new), new[0])
    else:
        name, arguments = f"Split_{sort}{'_Into_Existing' if old[0] in new else ''}", (old[0], new)
    return combined(name, arguments, parts, match.evidence)

"""Heuristic changes: what the matchers found, as renames, merges, splits and namespace moves.

A term that simply has a new name is read under that name, so that only its real changes remain.
A merge, a split, or a rename that leaves the old term behind as a deprecated stub has no such
reading. It takes in the changes that remove the old terms and add the new ones instead.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain

from narrower.changes.catalogue import CATALOGUE, PLURALS
from narrower.changes.change import Change, as_set, combined
from narrower.changes.comparison import Comparison
from narrower.changes.matching import Findings, Match, Matcher, MatchKind
from narrower.changes.phrases import Argument
from narrower.changes.version import Version
from narrower.rdf.terms import Term, iri


class Successions:
    def __init__(self, findings: Findings, new: Version) -> None:
        self.names = {old: new for move in findings.moves for old, new in move.terms.items()}
        """The new name of each term that has one and is gone under its old one."""
        self._moves: dict[Term, Change] = {}
        self._renames: dict[Term, Change] = {}
        self._folding: list[Match] = []
        self._parts: dict[Match, list[Change]] = defaultdict(list)

        for move in findings.moves:
            change = Change("Move_Namespace", (iri(move.old), iri(move.new)), (), (), move.evidence)
            self._moves.update(dict.fromkeys(move.terms, change))
        for match in findings.matches:
            if match.matcher is Matcher.NAMESPACE:
                continue
            gone = not any(self.names.get(term, term) in new.described for term in match.old)
            if match.kind is MatchKind.RENAME and gone:
                self.names[match.old[0]] = match.new[0]
                self._renames[match.old[0]] = _change(match, ())
            elif match.kind is MatchKind.REPLACE:
                if gone and match.new[0] in new.described:
                    self._folding.append(match)
            elif match.kind is not MatchKind.CHOICE:
                self._folding.append(match)

    def renaming_of(self, terms: Iterable[Term]) -> Change:
        """The change that answers for a triple: a rename of its own before a namespace move."""
        terms = list(terms)
        return next(
            chain(*(filter(None, map(of.get, terms)) for of in (self._renames, self._moves)))
        )

    def take_handed_over(self, comparison: Comparison) -> None:
        """Take each pair of changes in which a successor gets what its predecessor loses."""
        successors = {
            self.names.get(term, term): match for match in self._folding for term in match.old
        }
        if not successors:
            return
        for addition, type_ in CATALOGUE.items():
            if addition.startswith("Add_") and comparison.standing(addition):
                self._take_pairs(comparison, addition, type_.reverse, successors)

    def take_whole_terms(self, comparison: Comparison) -> None:
        matches = {term: match for match in self._folding for term in (*match.old, *match.new)}
        names = {
            side.name(what)
            for match in self._folding
            for side in comparison.sides
            for what in (match.sort, f"Type_{match.sort}")
        }
        taken = comparison.take(sorted(names), lambda change: matches.get(change.term()))
        comparison.put(
            _change(match, self._parts[match] + taken.get(match, [])) for match in self._folding
        )

    def _take_pairs(
        self, comparison: Comparison, addition: str, deletion: str, successors: Mapping[Term, Match]
    ) -> None:
        gained = {change.arguments for change in comparison.standing(addition)}
        owners: dict[tuple[str, tuple[Argument, ...]], Match] = {}
        for lost in comparison.standing(deletion):
            for position, argument in enumerate(lost.arguments):
                if isinstance(argument, str) and (match := successors.get(argument)):
                    for successor in match.new:
                        image = (
                            *lost.arguments[:position],
                            successor,
                            *lost.arguments[position + 1 :],
                        )
                        if image in gained and successor != argument:
                            owners.setdefault((deletion, lost.arguments), match)
                            owners.setdefault((addition, image), match)
        taken = comparison.take(
            (addition, deletion), lambda change: owners.get((change.name, change.arguments))
        )
        for match, parts in taken.items():
            self._parts[match] += parts


def _change(match: Match, parts: Iterable[Change]) -> Change:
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
    return combined(name, arguments, list(parts), match.evidence)

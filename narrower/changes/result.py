"""The outcome of comparing two versions."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property

from narrower.changes.catalogue import CATALOGUE
from narrower.changes.change import Change
from narrower.changes.matching import Match
from narrower.changes.summary import summary_of
from narrower.rdf.terms import Term, Triple


@dataclass(frozen=True, eq=False)
class Diff:
    """The changes from one version to another, and the terms that were matched between them."""

    changes: list[Change]
    """Every added or deleted triple is in exactly one. Ordered by category, name and arguments."""
    matches: list[Match]
    old: Set[Triple] = field(repr=False)
    new_names: Mapping[Term, Term] = field(repr=False)
    """For terms that were renamed or moved, and so go by their new names in arguments."""
    found: Mapping[str, Sequence[Change]] = field(repr=False)
    """All changes by name, also the finer ones that those in `changes` have taken in."""

    @cached_property
    def added(self) -> set[Triple]:
        return {triple for change in self.changes for triple in change.added}

    @cached_property
    def deleted(self) -> set[Triple]:
        return {triple for change in self.changes for triple in change.deleted}

    @cached_property
    def new(self) -> set[Triple]:
        """The new version, with its blank nodes labelled as they are in the changes."""
        return self.apply(self.old)

    @cached_property
    def summary(self) -> str:
        """The diff in a few words, such as "12 labels removed, no structural change".

        It has no full stop, so that a caller can add to it.
        """
        return summary_of(self.changes)

    def apply(self, triples: Set[Triple]) -> set[Triple]:
        return set(triples) - self.deleted | self.added

    def reverse(self) -> "Diff":
        """The changes that lead back. It has no matches, since those hold in one direction."""
        place = {name: number for number, name in enumerate(CATALOGUE)}
        changes = sorted(map(Change.reverse, self.changes), key=lambda c: (place[c.name], c))
        found = {
            CATALOGUE[name].reverse: [change.reverse() for change in named]
            for name, named in self.found.items()
        }
        return Diff(changes, [], self.new, {}, found)

"""The state that the stages of detection share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from typing import TypeVar

from narrower.changes.catalogue import CATALOGUE
from narrower.changes.change import Change
from narrower.changes.phrases import Argument
from narrower.changes.version import ComparedVersion, TermSort
from narrower.rdf.terms import Term, Triple

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Side:
    """The additions or the deletions. They mirror each other, so each rule is written once."""

    verb: str
    version: ComparedVersion
    """The version that has this side's triples."""
    other: ComparedVersion
    only_here: Set[Term]
    """The terms that this version describes and the other does not."""

    @property
    def adds(self) -> bool:
        return self.verb == "Add"

    def name(self, what: str) -> str:
        """`Add_Type_To_Class` or `Delete_Type_From_Class`, given `Type_To_Class`."""
        return f"Add_{what}" if self.adds else CATALOGUE[f"Add_{what}"].reverse

    def change(
        self, what: str, arguments: tuple[Argument, ...], triples: Sequence[Triple]
    ) -> Change:
        if self.adds:
            return Change(self.name(what), arguments, added=tuple(triples))
        return Change(self.name(what), arguments, deleted=tuple(triples))


@dataclass
class DiffContext:
    """Changes found so far. A stage takes finer ones out and puts coarser ones in, so every
    triple belongs to exactly one at all times, and the order of the stages is the precedence."""

    additions: Side
    deletions: Side
    found: dict[str, list[Change]] = field(default_factory=lambda: defaultdict(list))
    """By name, also those that another change has taken in."""
    _standing: dict[str, list[Change]] = field(default_factory=lambda: defaultdict(list))

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.additions, self.deletions

    @property
    def old(self) -> ComparedVersion:
        return self.deletions.version

    @property
    def new(self) -> ComparedVersion:
        return self.additions.version

    def in_both(self, term: Term, sort: TermSort) -> bool:
        return all(
            term not in side.only_here and side.version.sort_of(term) is sort for side in self.sides
        )

    def put(self, changes: Iterable[Change]) -> None:
        for change in changes:
            self.found[change.name].append(change)
            self._standing[change.name].append(change)

    def note(self, changes: Iterable[Change]) -> None:
        """Record changes whose triples a coarser change holds from the start."""
        for change in changes:
            self.found[change.name].append(change)

    def standing(self, name: str) -> Sequence[Change]:
        return self._standing.get(name, ())

    def take(
        self, names: Iterable[str], key: Callable[[Change], Key | None]
    ) -> dict[Key, list[Change]]:
        """Remove the changes that have one of the names and a key, grouped by that key."""
        taken: dict[Key, list[Change]] = defaultdict(list)
        for name in names:
            left = []
            for change in self.standing(name):
                if (group := key(change)) is None:
                    left.append(change)
                else:
                    taken[group].append(change)
            self._standing[name] = left
        return taken

    def take_opposed(
        self, what: str, key: Callable[[Change], Key]
    ) -> list[tuple[list[Change], list[Change]]]:
        """Remove the deletions and the additions for each key that has both."""
        names = deletion, addition = self.deletions.name(what), self.additions.name(what)
        if not (self.standing(deletion) and self.standing(addition)):
            return []
        shared = set(map(key, self.standing(deletion))) & set(map(key, self.standing(addition)))
        deleted, added = (
            self.take([name], lambda change: group if (group := key(change)) in shared else None)
            for name in names
        )
        return [(deleted[group], added[group]) for group in deleted]

    def give_back(self, changes: Iterable[Change]) -> None:
        for change in changes:
            self._standing[change.name].append(change)

    def result(self) -> list[Change]:
        return [
            change
            for name in CATALOGUE
            for change in sorted(self.standing(name))
            if change.added or change.deleted
        ]

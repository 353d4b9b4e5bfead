"""What the terms of one version of the ontology are called in another.

A name alone does not say which term is meant. If version 2 renames `by` to `madeBy`, and version 3
has a new property `by`, then

    history.name(by, since=1)           is madeBy
    history.name(by, since=3)           is by
    history.name(madeBy, since=3, at=1) is by
    history.name(by, since=3, at=1)     is None

So whatever keeps a name, such as a vote, a rule or a log entry, keeps its version too.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field
from functools import cache, cached_property, reduce
from typing import NamedTuple

from narrower.rdf.terms import Term, Triple
from narrower.schema.axioms import Axioms

VersionKey = int
"""Tells a version from all others of its knowledge base, the undone ones included."""


@dataclass(frozen=True)
class TermMapping:
    """What a plan does to terms, apart from the statements that it rewrites."""

    renames: Mapping[Term, Term] = field(default_factory=dict)
    """Old name to new name. Possibilities and rejections follow."""
    asks: Mapping[Term, tuple[Term, ...]] = field(default_factory=dict)
    """Wherever the key is stated, its successors become possible."""
    replacements: Mapping[Term, Term] = field(default_factory=dict)
    """Terms whose statements go to another term. Nothing else follows."""
    opened: frozenset[Term] = frozenset()
    """Terms that count as new in this upgrade though they existed, under their new names."""
    settled: frozenset[Term] = frozenset()
    """Terms that do not count as new though they are: those of a file that is added."""

    def name(self, term: Term) -> Term:
        return self.renames.get(term, term)

    def destination(self, term: Term) -> Term:
        """The term to which this one's statements go."""
        return self.replacements.get(term) or self.name(term)

    @cached_property
    def old_names(self) -> Mapping[Term, list[Term]]:
        """For each new name, those that lead to it, in the order of the plan's rows."""
        found = defaultdict(list)
        for old, new in self.renames.items():
            found[new].append(old)
        return dict(found)

    def asks_after(self, earlier: Mapping[Term, tuple[Term, ...]]) -> Mapping[Term, Iterable[Term]]:
        """What earlier plans asked, under the new names, together with what this one asks."""
        return TermMapping(asks=earlier).then(self).asks

    def then(self, later: "TermMapping") -> "TermMapping":
        """The effect of this one followed by a later one."""
        asks: dict[Term, dict[Term, None]] = defaultdict(dict)
        for old, successors in self.asks.items():
            asks[later.name(old)] |= dict.fromkeys(map(later.name, successors))
        for old, successors in later.asks.items():
            asks[old] |= dict.fromkeys(successors)
        moved = [*self.renames, *self.replacements, *later.renames, *later.replacements]
        names = {old: later.name(self.name(old)) for old in moved}
        ends = {old: later.destination(self.destination(old)) for old in moved}
        return TermMapping(
            {old: new for old, new in names.items() if new != old},
            {old: tuple(successors) for old, successors in asks.items()},
            {old: end for old, end in ends.items() if end != names[old]},
            frozenset(map(later.name, self.opened)) | later.opened,
            frozenset(map(later.name, self.settled)) | later.settled,
        )


class Origin(NamedTuple):
    """How a version came about."""

    previous: VersionKey | None
    mapping: TermMapping
    axioms: Callable[[], Axioms]
    """Gives what the version's files define. Few questions need that."""


class RenameHistory:
    """The names of terms in each version of a knowledge base, seen from the current one.

    Versions form a tree, because an undone upgrade leaves a branch behind. The way from one
    version to another leads back to the last that they share, and on from there.
    """

    def __init__(
        self,
        current: VersionKey,
        origin: Callable[[VersionKey], Origin],
        former_names: Mapping[Term, Term],
    ) -> None:
        self.current = current
        self.former_names = former_names
        """The names that plans changed and no version took up again, with today's for each."""
        self._origin = cache(origin)
        self._line = cache(self._versions_up_to)
        self._terms = cache(lambda version: _Terms.of(self._origin(version).axioms()))

    @classmethod
    def start(cls, axioms: Axioms) -> "RenameHistory":
        """A history in memory, whose first version is 1."""
        return cls(1, lambda _: Origin(None, TermMapping(), lambda: axioms), {})

    def then(self, mapping: TermMapping, axioms: Axioms) -> "RenameHistory":
        """The history once an upgrade has led to a version with these axioms."""
        origins = {version: self._origin(version) for version in self._line(self.current)}
        origins[self.current + 1] = Origin(self.current, mapping, lambda: axioms)
        former_names = self.former_names_after(mapping, axioms)
        return RenameHistory(self.current + 1, origins.__getitem__, former_names)

    def former_names_after(self, mapping: TermMapping, axioms: Axioms) -> dict[Term, Term]:
        """What `former_names` will be after such an upgrade."""
        live = _Terms.of(axioms).live
        earlier = {old: mapping.name(new) for old, new in self.former_names.items()}
        kept = {old: new for old, new in earlier.items() if old != new and old not in live}
        return {**kept, **mapping.renames}

    def name(self, term: Term, since: VersionKey, at: VersionKey | None = None) -> Term | None:
        """What a term of version `since` is called in version `at`, by default the current one.

        A version need not define the name. The answer is None only if the name meant another term
        there. Where two terms were merged, the way back leads to the one that kept its name.
        """
        back, on = self._way(since, self.current if at is None else at)
        displaced = False
        for origin in back:
            if term in origin.mapping.renames:
                displaced = True
            elif not displaced and (olds := origin.mapping.old_names.get(term)):
                assert origin.previous is not None
                defined = self._terms(origin.previous).defined
                term = next((name for name in (term, *olds) if name in defined), olds[0])
        for origin in on:
            if displaced:
                # The term gets its name again as soon as an upgrade moves the other one away.
                displaced = term not in origin.mapping.renames
            else:
                term = origin.mapping.name(term)
        return None if displaced else term

    def triple(
        self, triple: Triple, since: VersionKey, at: VersionKey | None = None
    ) -> Triple | None:
        """The triple with each of its terms as `name` gives it."""
        s, p, o = (self.name(term, since, at) for term in triple)
        return (s, p, o) if s and p and o else None

    def names(self, terms: Set[Term], since: VersionKey, at: VersionKey) -> set[Term]:
        """What these terms of version `since` are called in version `at`.

        Unlike in `name`, the way back leads to all the terms that were merged into them.
        """
        back, on = self._way(since, at)
        found = set(terms)
        for origin in back:
            olds = {old for term in found for old in origin.mapping.old_names.get(term, ())}
            found = found - origin.mapping.renames.keys() | olds
        for origin in on:
            found = set(map(origin.mapping.name, found))
        return found

    def number(self, version: VersionKey) -> int:
        """Its place among the versions that led to it. The first is number 1."""
        return len(self._line(version))

    def mapping(self, version: VersionKey) -> TermMapping:
        """The term mapping of the plan that led to this version."""
        return self._origin(version).mapping

    def mapping_since(self, version: VersionKey) -> TermMapping:
        """All the plans from an earlier version to the current one, as one."""
        later = self._line(self.current)[self.number(version) :]
        return reduce(TermMapping.then, map(self.mapping, later), TermMapping())

    @cached_property
    def asks(self) -> Mapping[Term, tuple[Term, ...]]:
        """The successors that any plan so far asked about, all under their current names."""
        return self.mapping_since(self._line(self.current)[0]).asks

    def never_defined(self, terms: Iterable[Term]) -> set[Term]:
        """Those of these names that no version before the current one has defined."""
        unknown = set(terms)
        for version in self._line(self.current)[:-1]:
            unknown -= self._terms(version).defined if unknown else set()
        return unknown

    def taken_up_again(self, terms: Iterable[Term]) -> dict[Term, int]:
        """Those of these names that the current version uses, and that an earlier upgrade lacked.

        Each comes with the number of the last version that did without it. If a plan gave such a
        name up by then, it has come to stand for a new term.
        """
        line = self._line(self.current)
        waiting, found = set(terms), dict[Term, int]()
        if waiting and len(line) > 2:
            waiting &= self._terms(self.current).live
        for number in range(len(line) - 1, 1, -1):
            if waiting:
                lacking = waiting - self._terms(line[number - 1]).live
                found |= dict.fromkeys(lacking, number)
                waiting -= lacking
        return found

    def _versions_up_to(self, version: VersionKey) -> list[VersionKey]:
        line = [version]
        while (previous := self._origin(line[-1]).previous) is not None:
            line.append(previous)
        return line[::-1]

    def _way(self, start: VersionKey, end: VersionKey) -> tuple[list[Origin], list[Origin]]:
        """The upgrades to take back, newest first, and those to take, oldest first."""
        if start == end:
            return [], []
        # A first version can have several keys, since supplying an import gives it a new one.
        left, right = self._line(start)[1:], self._line(end)[1:]
        shared = sum(a == b for a, b in zip(left, right, strict=False))
        return [*map(self._origin, left[shared:][::-1])], [*map(self._origin, right[shared:])]


class _Terms(NamedTuple):
    defined: Set[Term]
    live: Set[Term]
    """Those that are not deprecated."""

    @classmethod
    def of(cls, axioms: Axioms) -> "_Terms":
        defined = axioms.classes | axioms.properties | axioms.concepts
        defined |= {term for term, _ in axioms.individuals}
        return cls(defined, defined - axioms.deprecated)

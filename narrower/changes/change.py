"""One high-level change, and the triples that it stands for."""

import re
from collections.abc import Iterable, Sequence, Set
from itertools import chain
from typing import NamedTuple, Protocol

from narrower.changes.catalogue import CATALOGUE, Category
from narrower.changes.phrases import Argument, phrase, telling_apart
from narrower.rdf.terms import Term, Triple, is_iri, is_literal, value_of
from narrower.text import NameOf

_OPTIONAL_PART = re.compile(r"\[[^\]]*\{(\w+)\}\]")


class Change(NamedTuple):
    """One high-level change, such as a rename, with the triples that it adds and deletes.

    It is a tuple because a diff of data makes millions of them.
    """

    name: str
    arguments: tuple[Argument, ...]
    """A set is a sorted tuple. A term that was renamed goes by its new name."""
    added: tuple[Triple, ...] = ()
    deleted: tuple[Triple, ...] = ()
    evidence: str = ""
    """Why a matcher believes in it. Empty for a change that follows from the triples alone."""

    @property
    def category(self) -> Category:
        return CATALOGUE[self.name].category

    @property
    def structural(self) -> bool:
        """Whether it touches more than labels, comments and other annotations."""
        return CATALOGUE[self.name].structural

    @property
    def terms(self) -> tuple[Term, ...]:
        """The classes, properties or individuals that it is about, the main one first."""
        if self.name == "Move_Namespace":
            moved = set(chain(*self.added)) ^ set(chain(*self.deleted))
            return tuple(sorted(filter(is_iri, moved)))
        named = self._named_arguments()
        return resources_in(named[parameter] for parameter in CATALOGUE[self.name].about)

    def describe(self, name_of: NameOf) -> str:
        """A short sentence, as plain text. Literals are quoted, and not passed to `name_of`."""
        named = self._named_arguments()
        if self.name == "Move_Namespace":
            name_of = value_of
        elif self.category is Category.RENAMED:
            name_of = telling_apart(resources_in(self.arguments), name_of)
        template = _OPTIONAL_PART.sub(
            lambda part: part[0][1:-1] if named[part[1]] else "", CATALOGUE[self.name].sentence
        )
        phrases = {
            parameter: phrase(argument, name_of)
            for parameter, argument in named.items()
            if f"{{{parameter}}}" in template
        }
        return f"{template.format_map(phrases)}."

    def apply(self, triples: Set[Triple]) -> set[Triple]:
        return set(triples).difference(self.deleted).union(self.added)

    def reverse(self) -> "Change":
        """The change that undoes this one."""
        type_, arguments = CATALOGUE[self.name], self.arguments
        if type_.parameters[-1].lower() == "new":
            arguments = (*arguments[:-2], arguments[-1], arguments[-2])
        return Change(type_.reverse, arguments, self.deleted, self.added, self.evidence)

    def term(self, position: int = 0) -> Term:
        """An argument that is known to be a single term."""
        argument = self.arguments[position]
        assert isinstance(argument, str)
        return argument

    def _named_arguments(self) -> dict[str, Argument]:
        return dict(zip(CATALOGUE[self.name].parameters, self.arguments, strict=True))


class Containing(Protocol):
    """What is needed here of a complex change."""

    @property
    def name(self) -> str: ...
    @property
    def arguments(self) -> tuple[Argument, ...]: ...
    @property
    def parameters(self) -> tuple[str, ...]: ...
    @property
    def contains(self) -> "Sequence[Change | Containing]": ...
    def details(self, name_of: NameOf) -> str: ...


def combined(
    name: str, arguments: tuple[Argument, ...], parts: Sequence[Change], evidence: str = ""
) -> Change:
    """A change that takes in the triples of finer ones."""
    if len(parts) == 1:
        return Change(name, arguments, parts[0].added, parts[0].deleted, evidence)
    added = sorted([triple for part in parts for triple in part.added])
    deleted = sorted([triple for part in parts for triple in part.deleted])
    return Change(name, arguments, tuple(added), tuple(deleted), evidence)


def as_set(terms: Iterable[Term]) -> tuple[Term, ...]:
    return tuple(sorted(set(terms)))


def members(argument: Argument) -> tuple[Term, ...]:
    return (argument,) if isinstance(argument, str) else argument


def resources_in(arguments: Iterable[Argument]) -> tuple[Term, ...]:
    terms = (term for argument in arguments for term in members(argument))
    return tuple(dict.fromkeys(term for term in terms if not is_literal(term)))

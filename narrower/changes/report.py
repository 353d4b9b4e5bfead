"""A diff worded for a page: complex changes first, then changes, each down to its triples."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from types import MappingProxyType
from typing import Self

from narrower.changes import Change, Diff
from narrower.changes.complex import ComplexChange, DefinitionError, detect, parse_definitions
from narrower.rdf.names import shorten
from narrower.rdf.terms import Term, Triple
from narrower.serializing import Serializable
from narrower.text import NameOf

AnyChange = Change | ComplexChange


@dataclass(frozen=True)
class Item(Serializable):
    """One change."""

    name: str
    sentence: str
    evidence: str
    statements: int
    """How many statements of the data it bears on, where that was asked."""
    parts: tuple[str, ...]
    """The changes that a complex one contains."""
    deleted: tuple[str, ...]
    added: tuple[str, ...]
    parts_left_out: int = 0
    triples_left_out: int = 0
    records: int = 0
    """How many records carry its terms, if those are concepts."""

    def cut_to(self, limit: int) -> Self:
        parts, deleted, added = self.parts[:limit], self.deleted[:limit], self.added[:limit]
        left_out = len(self.deleted) + len(self.added) - len(deleted) - len(added)
        return replace(
            self,
            parts=parts,
            deleted=deleted,
            added=added,
            parts_left_out=self.parts_left_out + len(self.parts) - len(parts),
            triples_left_out=self.triples_left_out + left_out,
        )


@dataclass(frozen=True)
class ChangeGroup(Serializable):
    """The occurrences of one complex change, or the changes of one category."""

    key: str
    title: str
    is_complex: bool
    count: int
    items: tuple[Item, ...]

    @property
    def left_out(self) -> int:
        return self.count - len(self.items)


@dataclass(frozen=True)
class ChangeReport(Serializable):
    summary: str
    groups: tuple[ChangeGroup, ...]
    problem: str = ""
    """Why the definitions could not be used. The other changes are reported all the same."""

    @classmethod
    def of(
        cls,
        diff: Diff,
        definitions: str,
        name_of: NameOf,
        limit: int | None = None,
        *,
        prefixes: Mapping[str, str] = MappingProxyType({}),
        ontology: Iterable[Triple] = (),
        preload: Callable[[set[Term]], object] | None = None,
        weigh: Callable[[AnyChange], int] | None = None,
        count_records: Callable[[AnyChange], int] | None = None,
        most: int | None = None,
    ) -> Self:
        """Word a diff for a page.

        `limit` bounds the changes listed of each group, and the triples of each change.

        `ontology` lets conditions infer in a diff of data. `preload` is told all the terms that
        `name_of` will be asked for. `weigh` counts the statements that a change bears on, and
        the heaviest of each group come first. `most` bounds only the changes of each group.
        """
        complex_changes, problem = detected(definitions, diff, ontology)
        groups = [*_grouped(complex_changes, diff.changes)]
        weights = weigh or (lambda change: 0)
        shown = [
            sorted(changes, key=weights, reverse=True)[: limit or most] for *_, changes in groups
        ]
        if preload:
            preload(_named_in((change for changes in shown for change in changes), limit))
        short = cache(partial(shorten, prefixes=prefixes))

        def item(change: AnyChange) -> Item:
            statements = weights(change)
            found = _item(change, statements, name_of, short, limit)
            if statements and count_records:
                return replace(found, records=count_records(change))
            return found

        return cls(
            diff.summary,
            tuple(
                ChangeGroup(key, title, is_complex, len(found), tuple(map(item, some)))
                for (key, title, is_complex, found), some in zip(groups, shown, strict=True)
            ),
            problem,
        )


def detected(text: str, diff: Diff, ontology: Iterable[Triple]) -> tuple[list[ComplexChange], str]:
    """The complex changes that the text defines, or else why it cannot be used."""
    if not text.strip():
        return [], ""
    try:
        return detect(parse_definitions(text), diff, ontology=ontology), ""
    except DefinitionError as error:
        return [], str(error)


def _grouped(
    complex_changes: Sequence[ComplexChange], changes: Sequence[Change]
) -> Iterator[tuple[str, str, bool, Sequence[AnyChange]]]:
    # A definition's name has no hyphen, so the two sorts of key cannot collide.
    for name, named in groupby(complex_changes, lambda change: change.name):
        yield name, name.replace("_", " "), True, list(named)
    for category, alike in groupby(changes, lambda change: change.category):
        yield f"all-{category.name.lower()}", category.capitalize(), False, list(alike)


def _parts(change: AnyChange) -> Sequence[AnyChange]:
    return change.contains if isinstance(change, ComplexChange) else ()


def _named_in(changes: Iterable[AnyChange], limit: int | None) -> set[Term]:
    terms: set[Term] = set()

    def note(term: Term) -> str:
        terms.add(term)
        return term

    for change in changes:
        for each in (change, *_parts(change)[:limit]):
            each.describe(note)
    return terms


def _sentence(change: AnyChange, name_of: NameOf, short: NameOf) -> str:
    """The change as a sentence that tells namesakes apart: not "Room is replaced by Room"."""
    names = {term: name_of(term) for term in _named_in([change], 0)}
    uses = Counter(names.values())
    return change.describe(
        lambda t: names[t] if uses[names[t]] == 1 else f"{names[t]} ({short(t)})"
    )


def _item(
    change: AnyChange, statements: int, name_of: NameOf, short: NameOf, limit: int | None
) -> Item:
    parts, deleted, added = _parts(change), change.deleted, change.added
    some_deleted, some_added = (
        tuple(" ".join(map(short, triple)) for triple in triples[:limit])
        for triples in (deleted, added)
    )
    some_parts = tuple(_sentence(part, name_of, short) for part in parts[:limit])
    return Item(
        change.name,
        _sentence(change, name_of, short),
        change.evidence if isinstance(change, Change) else "",
        statements,
        some_parts,
        some_deleted,
        some_added,
        len(parts) - len(some_parts),
        len(deleted) + len(added) - len(some_deleted) - len(some_added),
    )

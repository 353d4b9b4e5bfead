"""A revision's labels and definitions in the database."""

from collections.abc import ItemsView, Iterator, Mapping
from functools import partial
from typing import Any

from kbstore.db.packing import Lines, pack_lines
from narrower.caching import cached
from narrower.rdf.terms import Term
from narrower.schema.glossary import Glossary, GlossaryEntry, Wording

_BYTES_PER_WORDING = 400


def pack_glossary(entries: Mapping[Term, GlossaryEntry]) -> bytes:
    return pack_lines({term: _without_empty_end(entry) for term, entry in entries.items()})


def unpack_glossary(packed: bytes | memoryview) -> Glossary:
    return Glossary(_StoredEntries(Lines(packed)))


def reworded(before: Glossary, after: Glossary) -> set[Term]:
    """The terms whose labels, synonyms or definition differ between two stored glossaries."""
    was, now = before.entries, after.entries
    assert isinstance(was, _StoredEntries)
    assert isinstance(now, _StoredEntries)

    def wording(entry: GlossaryEntry) -> tuple[object, ...]:
        return entry.label, entry.definition, {*entry.synonyms}

    terms = {*now.lines.differing_from(was.lines), *was.lines.differing_from(now.lines)}
    return {term for term in terms if wording(before[term]) != wording(after[term])}


class _StoredEntries(Mapping[Term, GlossaryEntry]):
    """A stored glossary's entries, each decoded when it is asked for.

    A page therefore costs the same whatever the thesaurus's size.
    """

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        self._find = cached(partial(_entry_of, lines), _size)

    def __getitem__(self, term: Term) -> GlossaryEntry:
        entry = self._find(term)
        if not entry:
            raise KeyError(term)
        return entry

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Term]:
        return iter(self.lines)

    def items(self) -> "_AllEntries":
        return _AllEntries(self)


class _AllEntries(ItemsView[Term, GlossaryEntry]):
    """A view that goes through all entries, without searching for each or filling the cache."""

    _mapping: _StoredEntries

    def __iter__(self) -> Iterator[tuple[Term, GlossaryEntry]]:
        return ((term, _entry(row)) for term, row in self._mapping.lines.members())


def _without_empty_end(entry: GlossaryEntry) -> tuple[object, ...]:
    end = len(entry)
    while end > 1 and not entry[end - 1]:
        end -= 1
    return entry._replace(translations=dict(entry.translations))[:end]


def _entry_of(lines: Lines, term: Term) -> GlossaryEntry | None:
    row = lines.get(term)
    return _entry(row) if row else None


def _entry(row: list[Any]) -> GlossaryEntry:
    entry = GlossaryEntry(*row)
    if not entry.translations:
        return entry
    return entry._replace(translations={tag: Wording(*w) for tag, w in entry.translations.items()})


def _size(entry: GlossaryEntry | None) -> int:
    if not entry:
        return 0
    wordings: tuple[GlossaryEntry | Wording, ...] = (entry, *entry.translations.values())
    return sum(
        _BYTES_PER_WORDING + len(w.definition) + sum(map(str.__sizeof__, w.synonyms))
        for w in wordings
    )

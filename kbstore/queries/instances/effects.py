"""The effects of a correction, with labels and in the sections of its preview."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from kbstore.queries.names import Name, Namer
from kbstore.storage.snapshot import Snapshot
from narrower.corrections.effects import Effects
from narrower.rdf.terms import Term

_SHOWN = 50
_NEW_CLASHES = "New clashes between disjoint classes"
_ENDED_CLASHES = "Clashes resolved"


class Section(NamedTuple):
    title: str
    tone: str
    size: int
    rows: list[tuple[Name, ...]]
    """The first few."""

    @property
    def left_out(self) -> int:
        return self.size - len(self.rows)

    @property
    def is_clash(self) -> bool:
        return self.title in (_NEW_CLASHES, _ENDED_CLASHES)


def sections(store: Snapshot, effects: Effects) -> list[Section]:
    """The sections of a correction's preview that are not empty, with their terms named."""

    def alone(terms: Iterable[Term]) -> list[tuple[Term, ...]]:
        return [(term,) for term in terms]

    parts: list[tuple[str, str, Collection[tuple[Term, ...]]]] = [
        ("Statements removed", "bad", effects.removed),
        ("Statements added", "good", effects.added),
        (_NEW_CLASHES, "warn", effects.new_clashes),
        ("Terms that the ontology does not have", "warn", alone(effects.new_terms)),
        ("New instances", "warn", alone(effects.new_instances)),
        ("Instances with no statement left", "warn", alone(effects.gone_instances)),
        ("No longer inferred or propagated", "bad", effects.lost),
        ("Newly inferred or propagated", "good", effects.gained),
        ("Refinements dropped", "", effects.dropped),
        ("Refinements now offered", "", effects.offered),
        (_ENDED_CLASHES, "good", effects.ended_clashes),
    ]
    shown = [(title, tone, len(rows), list(rows)[:_SHOWN]) for title, tone, rows in parts if rows]
    name = Namer(store).load(term for *_, rows in shown for row in rows for term in row).name
    return [
        Section(title, tone, size, [tuple(map(name, row)) for row in rows])
        for title, tone, size, rows in shown
    ]

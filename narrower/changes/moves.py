"""Composite changes for a term that stays, with other parents, types, domain or range."""

from collections.abc import Iterator, Sequence
from itertools import product

from narrower.changes.catalogue import CHANGE_OF_PARENTS, GROUPED, PARENT
from narrower.changes.change import Change, as_set, combined
from narrower.changes.context import DiffContext, Side
from narrower.changes.version import TermSort
from narrower.rdf.terms import Term

_Terms = Sequence[Term]


def detect_moves(comparison: DiffContext) -> None:
    for sort in PARENT:
        for term, old, new, parts in _exchanges(comparison, PARENT[sort], sort):
            comparison.put([combined(_move(comparison, sort, old, new), (term, old, new), parts)])
        for side in comparison.sides:
            _groupings(comparison, side, sort)

    for sort in TermSort:
        for term, old, new, parts in _exchanges(comparison, f"Type_To_{sort}", sort):
            name = f"Reclassify_{sort}{_direction(comparison, old, new, '_Higher', '_Lower') or ''}"
            comparison.put([combined(name, (term, old, new), parts)])

    for end in ("Domain", "Range"):
        for term, old, new, parts in _exchanges(comparison, end, TermSort.PROPERTY):
            if len(parts) == 2:
                name = _change_of_end(comparison, end, old[0], new[0])
                comparison.put([combined(name, (term, old[0], new[0]), parts)])
            else:
                comparison.give_back(parts)


def _exchanges(
    comparison: DiffContext, what: str, sort: TermSort
) -> Iterator[tuple[Term, tuple[Term, ...], tuple[Term, ...], list[Change]]]:
    """Each term that both lost and gained values, with those values and their changes."""
    for deleted, added in comparison.take_opposed(what, Change.term):
        if comparison.in_both(term := added[0].term(), sort):
            old, new = (as_set(change.term(1) for change in side) for side in (deleted, added))
            yield term, old, new, deleted + added
        else:
            comparison.give_back(deleted + added)


def _direction(comparison: DiffContext, old: _Terms, new: _Terms, up: str, down: str) -> str | None:
    """Whether, in both versions, all of the new terms are above all of the old, or all below."""
    versions = comparison.old, comparison.new
    rises = all(version.is_below(a, b) for version, a, b in product(versions, old, new))
    sinks = all(version.is_below(b, a) for version, a, b in product(versions, old, new))
    # Around a cycle both hold, and then neither says anything.
    return None if rises == sinks else up if rises else down


def _move(comparison: DiffContext, sort: TermSort, old: _Terms, new: _Terms) -> str:
    if pull := _direction(comparison, old, new, "Pull_up", "Pull_down"):
        return f"{pull}_{sort}"
    related = any(
        version.is_below(a, b) or version.is_below(b, a)
        for version, a, b in product((comparison.old, comparison.new), old, new)
    )
    return CHANGE_OF_PARENTS[sort] if related else f"Move_{sort}"


def _groupings(comparison: DiffContext, side: Side, sort: TermSort) -> None:
    """Terms that gain a parent and keep all their ancestors; for deletions, the mirror image."""

    def parent_of_group(change: Change) -> Term | None:
        term, parent = change.term(0), change.term(1)
        grouped = (
            comparison.in_both(term, sort)
            and comparison.in_both(parent, sort)
            and not side.other.is_below(term, parent)
            and side.other.ancestors(term) <= side.version.ancestors(term)
        )
        return parent if grouped else None

    name = f"{'Group' if side.adds else 'Ungroup'}_{GROUPED[sort]}"
    for parent, parts in comparison.take([side.name(PARENT[sort])], parent_of_group).items():
        comparison.put([combined(name, (as_set(map(Change.term, parts)), parent), parts)])


def _change_of_end(comparison: DiffContext, end: str, old: Term, new: Term) -> str:
    was_literal, is_literal = comparison.old.is_datatype(old), comparison.new.is_datatype(new)
    if end == "Range" and was_literal != is_literal:
        return "Change_To_Datatype_Property" if is_literal else "Change_To_Object_Property"
    return f"{_direction(comparison, [old], [new], 'Generalize', 'Specialize') or 'Change'}_{end}"

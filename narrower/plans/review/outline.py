"""Two versions of a hierarchy drawn as one, with only the branches in which something changed."""

from collections.abc import Container, Iterator, Mapping, Set
from dataclasses import dataclass
from enum import StrEnum

from narrower.rdf.terms import Term, local_name
from narrower.schema.masks import has
from narrower.schema.schema import Vocabulary
from narrower.serializing import Serializable

TOP = -1


class Mark(StrEnum):
    ADDED = "added"
    REMOVED = "removed"
    MOVED = "moved"
    RENAMED = "renamed"
    DEPRECATED = "deprecated"


@dataclass(frozen=True)
class Node(Serializable):
    """One term in the drawing of two versions of a hierarchy, with marks for how it changed."""

    term: Term
    parent: int
    """The position of the one parent that it is drawn under, which is an earlier one, or `TOP`."""
    marks: tuple[Mark, ...]
    was: Term
    """Its name in the current version. Empty if it is new."""
    old_parents: tuple[Term, ...]
    other_parents: tuple[Term, ...]
    changed_below: int


def outline(
    old: Vocabulary,
    new: Vocabulary,
    new_names: Mapping[Term, Term],
    only: Set[Term] | None = None,
    most: int | None = None,
    stubs: Container[Term] = (),
) -> tuple[Node, ...]:
    """The nodes of one tree that shows both versions of a hierarchy.

    A removed term is drawn where it stood, and any other where it now stands.

    Changes are marked `only` on those terms. If more than `most` are added, they are only counted.
    `stubs` are deprecated, and have left the hierarchy for that reason.
    """
    was = {new_names.get(term, term): term for term in old.members(old.candidates)}

    def old_parents(term: Term) -> list[Term]:
        return [new_names.get(p, p) for p in _parents(old, was[term])] if term in was else []

    # Each hierarchy lists parents before children, and no surviving term is below a removed one.
    former, present = old.candidates, new.candidates
    if only is not None:
        former &= old.above(old.mask(only))
        present &= new.above(new.mask([*only, *(new_names.get(t, t) for t in old.members(former))]))
    parents = {term: _parents(new, term) for term in new.members(present)}
    removed = (new_names.get(term, term) for term in old.members(former))
    parents |= {term: old_parents(term) for term in removed if term not in parents}
    marks = {
        term: tuple(_marks(term, was.get(term), old, new, set(old_parents(term)) != set(above)))
        if only is None or term in only
        else ()
        for term, above in parents.items()
    }
    marks |= {term: (Mark.DEPRECATED,) for term in marks if term in stubs and term not in new}
    just_added = {term for term, its in marks.items() if its == (Mark.ADDED,)}
    undrawn = just_added if most is not None and len(just_added) > most else set()

    drawn_under: dict[Term, Term] = {}
    for term, above in parents.items():
        drawn_under[term] = next((parent for parent in above if parent in drawn_under), "")
    below = dict.fromkeys(["", *parents], 0)
    for term in reversed(parents):
        below[drawn_under[term]] += below[term] + bool(marks[term])
    shown = [term for term in parents if (marks[term] and term not in undrawn) or below[term]]
    positions = {term: position for position, term in enumerate(shown)}
    return tuple(
        Node(
            term,
            positions.get(drawn_under[term], TOP),
            marks[term],
            was.get(term, ""),
            tuple(old_parents(term)),
            tuple(parent for parent in parents[term] if parent != drawn_under[term]),
            below[term],
        )
        for term in shown
    )


def _parents(hierarchy: Vocabulary, term: Term) -> list[Term]:
    return hierarchy.members(hierarchy.parents[hierarchy.number[term]] & hierarchy.candidates)


def _marks(
    term: Term,
    was: Term | None,
    old: Vocabulary,
    new: Vocabulary,
    has_other_parents: bool,
) -> Iterator[Mark]:
    if term not in new:
        yield Mark.REMOVED
        return
    if not was:
        yield Mark.ADDED
    else:
        # A namespace move would mark every term, and hide the real changes.
        if local_name(was) != local_name(term):
            yield Mark.RENAMED
        if has_other_parents:
            yield Mark.MOVED
    if has(new.deprecated, new.number[term]) and not (was and has(old.deprecated, old.number[was])):
        yield Mark.DEPRECATED

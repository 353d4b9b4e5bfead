"""What a version did to the terms, counted from the two versions and with no diff."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term
from narrower.schema.axioms import Pairs
from narrower.serializing import Serializable


@dataclass(frozen=True)
class TermChanges(Serializable):
    """How many terms of one sort a version added, retired, renamed and moved.

    Retired terms do not count in the totals: `before + added - retired` is `after`.
    """

    sort: str
    before: int
    added: int
    retired: int
    after: int
    renamed: int
    """Terms that the plan gave a new name. They count as neither added nor retired."""
    moved: int
    """Terms that stay, and have other parents."""


def term_changes(
    before: Snapshot, after: Snapshot, renamed: Mapping[Term, Term]
) -> list[TermChanges]:
    """The changes to classes, properties and concepts, where either version has any."""
    found, following = [], _live(after)
    for sort, (old, old_edges) in _live(before).items():
        new, new_edges = following[sort]
        # A merge leaves one term where there were two, so only one of them is renamed.
        sources = {
            successor: term
            for term, successor in sorted(renamed.items())
            if term in old and term not in new and successor in new and successor not in old
        }
        names = {term: successor for successor, term in sources.items()}
        staying = {names.get(term, term) for term in old} & new
        was, now = _parents(old_edges, {**renamed, **names}), _parents(new_edges, {})
        moved = sum(was[term] != now[term] for term in staying)
        added, retired = len(new) - len(staying), len(old) - len(staying)
        if old or new:
            found.append(TermChanges(sort, len(old), added, retired, len(new), len(names), moved))
    return found


def _live(store: Snapshot) -> dict[str, tuple[set[Term], Pairs]]:
    axioms = store.schema.axioms
    # The schema also has the terms that only the data uses, and those that files only refer to.
    defined = set[Term]().union(*(each.terms for each in ontology_of(store.version).modules))
    live = defined - axioms.deprecated - axioms.datatypes
    sorts = {
        "classes": (axioms.classes, axioms.subclasses),
        "properties": (axioms.properties, axioms.subproperties),
        "concepts": (axioms.concepts - axioms.classes, axioms.broader),
    }
    return {sort: (live & terms, edges) for sort, (terms, edges) in sorts.items()}


def _parents(edges: Pairs, names: Mapping[Term, Term]) -> defaultdict[Term, set[Term]]:
    found = defaultdict[Term, set[Term]](set)
    for child, parent in edges:
        found[names.get(child, child)].add(names.get(parent, parent))
    return found

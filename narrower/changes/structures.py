"""Changes to groups of blank nodes: restrictions, lists, annotated axioms and nested data."""

from collections.abc import Iterable, Mapping, Sequence

from narrower.changes.basic import triple_changes
from narrower.changes.change import Change, as_set, combined, members
from narrower.changes.context import DiffContext, Side
from narrower.changes.delta import translated
from narrower.changes.version import TermSort
from narrower.rdf.blank_groups import BlankGroup
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.rdf.vocabulary import OWL, RDF, is_built_in

STRUCTURES = ("Restriction", "Axiom", "Structure", "Axiom_Annotation")

_ANNOTATED = (OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget)


def detect_structures(
    comparison: DiffContext, side: Side, groups: Iterable[BlankGroup], names: Mapping[Term, Term]
) -> None:
    for group in groups:
        triples = sorted(group.triples)
        if len(triples) == 1:
            comparison.put(triple_changes(side, triples, names))
            continue
        read = [translated(triple, names) for triple in triples] if names else triples
        what, owner, link = _classified(read)
        contents = as_set(
            object_
            for _, predicate, object_ in read
            if predicate not in _ANNOTATED and not is_blank(object_) and not is_built_in(object_)
        )
        comparison.put([side.change(what, (owner, link, contents), triples)])
        # Blank nodes in data are instances, which complex changes may speak of one by one.
        if what == "Structure" and side.version.sort_of(owner) is TermSort.INDIVIDUAL:
            comparison.note(triple_changes(side, triples, names))


def pair_structures(comparison: DiffContext) -> None:
    """Make one change of a structure that went and one that came in the same place."""
    for what in STRUCTURES:
        for deleted, added in comparison.take_opposed(what, _place):
            if len(deleted) == len(added) == 1:
                old, new = (set(members(side[0].arguments[2])) for side in (deleted, added))
                arguments = (*added[0].arguments[:2], as_set(old - new), as_set(new - old))
                comparison.put([combined(f"Change_{what}", arguments, deleted + added)])
            else:
                comparison.give_back(deleted + added)


def _place(change: Change) -> tuple[object, ...]:
    triples = change.added or change.deleted
    restricted = as_set(o for _, p, o in triples if p == OWL.onProperty)
    return (*change.arguments[:2], restricted if change.name.endswith("Restriction") else ())


def _classified(triples: Sequence[Triple]) -> tuple[str, Term, Term]:
    """What kind of structure it is, the term that it belongs to, and what links the two."""
    values = {predicate: object_ for _, predicate, object_ in triples}
    if anchors := [triple for triple in triples if not is_blank(triple[0])]:
        owner, link, node = min(anchors)
        if any(s == node and p == OWL.onProperty for s, p, _ in triples):
            return "Restriction", owner, link
        return "Axiom" if _is_logic(link) else "Structure", owner, link
    if OWL.annotatedSource in values and OWL.annotatedProperty in values:
        return "Axiom_Annotation", values[OWL.annotatedSource], values[OWL.annotatedProperty]

    inner = {object_ for _, _, object_ in triples}
    root = min((subject for subject, _, _ in triples), key=lambda node: (node in inner, node))
    link = min((p != RDF.type, o if p == RDF.type else p) for s, p, o in triples if s == root)[1]
    return "Axiom" if _is_logic(link) else "Structure", root, link


def _is_logic(term: Term) -> bool:
    return is_built_in(term) and not term.endswith(("#value>", "#seeAlso>", "#Statement>"))

"""Basic changes: one for each triple, and one for each term that comes, goes or changes sort."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from narrower.changes.catalogue import PARENT
from narrower.changes.change import Change
from narrower.changes.context import DiffContext, Side
from narrower.changes.delta import Delta, translated
from narrower.changes.version import CLASS_TYPES, PROPERTY_TYPES, TermSort
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import OWL, RDF, RDFS

_AS_CLASS = {(RDF.type, type_) for type_ in CLASS_TYPES}
DECLARATIONS = {
    TermSort.CLASS: _AS_CLASS | {(RDFS.subClassOf, RDFS.Resource)},
    TermSort.PROPERTY: {(RDF.type, type_) for type_ in PROPERTY_TYPES},
    TermSort.INDIVIDUAL: {(RDF.type, RDFS.Resource), (RDF.type, OWL.NamedIndividual)},
    TermSort.METACLASS: _AS_CLASS | {(RDFS.subClassOf, type_) for type_ in CLASS_TYPES},
    TermSort.METAPROPERTY: _AS_CLASS | {(RDFS.subClassOf, type_) for type_ in PROPERTY_TYPES},
}
"""The predicates and objects that say no more of their subject than what sort of term it is."""

_ANY_DECLARATION = {object_ for pairs in DECLARATIONS.values() for _, object_ in pairs}
_BY_PREDICATE = {
    RDFS.subPropertyOf: "Superproperty",
    RDFS.domain: "Domain",
    RDFS.range: "Range",
    RDFS.label: "Label",
    RDFS.comment: "Comment",
}


def detect_basic(comparison: DiffContext, delta: Delta, names: Mapping[Term, Term]) -> None:
    old, new = comparison.old, comparison.new
    retyped = {
        term
        for term in old.vocabulary.keys() | new.vocabulary.keys()
        if term in old.described and term in new.described
        if old.sort_of(term) is not new.sort_of(term)
    }
    declarations = []
    for side, triples, side_names in (
        (comparison.additions, delta.added, {}),
        (comparison.deletions, delta.deleted, names),
    ):
        declared: dict[Term, list[Triple]] = defaultdict(list)
        others = []
        for triple in sorted(triples, key="".join):
            if triple[2] in _ANY_DECLARATION:
                read = translated(triple, side_names)
                if (read[0] in side.only_here or read[0] in retyped) and _declares(read, side):
                    declared[read[0]].append(triple)
                    continue
            others.append(triple)
        comparison.put(triple_changes(side, others, side_names))
        # The paper infers a declaration where a file has none, so this change may hold no triple.
        comparison.put(
            side.change(f"Type_{side.version.sort_of(term)}", (term,), declared.get(term, ()))
            for term in sorted(side.only_here)
        )
        declarations.append(declared)

    added, deleted = declarations
    comparison.put(
        Change(
            f"Retype_{old.sort_of(term)}_To_{new.sort_of(term)}",
            (term,),
            tuple(added[term]),
            tuple(deleted[term]),
        )
        for term in sorted(retyped)
    )


def _declares(triple: Triple, side: Side) -> bool:
    return triple[1:] in DECLARATIONS[side.version.sort_of(triple[0])]


def triple_changes(
    side: Side, triples: Iterable[Triple], names: Mapping[Term, Term]
) -> Iterator[Change]:
    """The basic change of each triple, with arguments under their new `names`."""
    sort_of, adds = side.version.sort_of, side.adds
    statement = side.name("Property_Instance")
    by_predicate = {predicate: side.name(what) for predicate, what in _BY_PREDICATE.items()}
    by_sort = {
        RDF.type: {sort: side.name(f"Type_To_{sort}") for sort in TermSort},
        # A term that is also declared a property, or is blank, still has a superclass.
        RDFS.subClassOf: {sort: side.name("Superclass") for sort in TermSort}
        | {sort: side.name(PARENT[sort]) for sort in (TermSort.METACLASS, TermSort.METAPROPERTY)},
    }
    for triple in triples:
        arguments: tuple[Term, ...]
        subject, predicate, object_ = arguments = translated(triple, names) if names else triple
        if predicate in by_sort:
            name, arguments = by_sort[predicate][sort_of(subject)], (subject, object_)
        elif predicate in by_predicate:
            name, arguments = by_predicate[predicate], (subject, object_)
        else:
            name = statement
        yield Change(name, arguments, (triple,)) if adds else Change(name, arguments, (), (triple,))

"""Basic changes: one for each triple, and one for each term that comes, goes or changes sort."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from narrower.changes.catalogue import PARENT
from narrower.changes.change import Change
from narrower.changes.context import DiffContext, Side
from narrower.changes.delta import Delta, translated
from narrower.changes.version import CLASS_TYPES, PROPERTY_TYPES, ComparedVersion, TermSort
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import OWL, RDF, RDFS, SKOS

_AS_CLASS = {(RDF.type, type_) for type_ in CLASS_TYPES}
DECLARATIONS = {
    TermSort.CLASS: _AS_CLASS | {(RDFS.subClassOf, RDFS.Resource)},
    TermSort.PROPERTY: {(RDF.type, type_) for type_ in PROPERTY_TYPES},
    TermSort.CONCEPT: {(RDF.type, SKOS.Concept), (RDF.type, OWL.NamedIndividual)},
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
_OF_CONCEPTS = {SKOS.prefLabel: "Label", SKOS.definition: "Comment", SKOS.scopeNote: "Comment"}


def detect_basic(comparison: DiffContext, delta: Delta, names: Mapping[Term, Term]) -> None:
    old, new = comparison.old, comparison.new
    retyped = {
        term
        for term in old.vocabulary.keys() | new.vocabulary.keys()
        if term in old.described and term in new.described
        if old.sort_of(term) is not new.sort_of(term)
        if not is_stub(term, old, new) and not is_stub(term, new, old)
    }
    declarations = []
    for side, triples, side_names in (
        (comparison.additions, delta.added, {}),
        (comparison.deletions, delta.deleted, names),
    ):
        linking = side.version.broader_properties.all
        declared: dict[Term, list[Triple]] = defaultdict(list)
        links: dict[tuple[Term, Term], list[Triple]] = defaultdict(list)
        others = []
        for triple in sorted(triples, key="".join):
            if triple[2] in _ANY_DECLARATION:
                read = translated(triple, side_names)
                if (read[0] in side.only_here or read[0] in retyped) and _declares(read, side):
                    declared[read[0]].append(triple)
                    continue
            elif triple[1] in linking:
                pair = side.version.broader_pair(translated(triple, side_names))
                # A link that is only stated in the other direction now is no change of place.
                if pair and pair[1] not in side.other.broader.get(pair[0], ()):
                    links[pair].append(triple)
                    continue
            others.append(triple)
        comparison.put(side.change("Broader", pair, stated) for pair, stated in links.items())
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


def is_stub(term: Term, version: ComparedVersion, other: ComparedVersion) -> bool:
    """Whether a concept of the other version is so thoroughly retired here that it has no sort."""
    return (
        other.sort_of(term) is TermSort.CONCEPT
        and version.sort_of(term) is TermSort.INDIVIDUAL
        and term in version.retirements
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
    of_concepts = {predicate: side.name(what) for predicate, what in _OF_CONCEPTS.items()}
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
        elif predicate in of_concepts and sort_of(subject) is TermSort.CONCEPT:
            name, arguments = of_concepts[predicate], (subject, object_)
        else:
            name = statement
        yield Change(name, arguments, (triple,)) if adds else Change(name, arguments, (), (triple,))

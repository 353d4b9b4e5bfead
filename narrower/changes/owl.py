"""Changes for what the paper would call property instances, but today's ontologies mean more by."""

from collections.abc import Mapping, Set

from narrower.changes.basic import is_stub
from narrower.changes.change import Change, combined
from narrower.changes.context import DiffContext, Side
from narrower.changes.version import ComparedVersion, TermSort
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import OBO_IN_OWL, OWL, RDF, RDFS, schema_org
from narrower.schema.deprecation import Retirement, Sign, SuccessorResolver, says_deprecated

_RELATIONS = {
    OWL.equivalentClass: "Equivalence",
    OWL.equivalentProperty: "Equivalence",
    OWL.disjointWith: "Disjointness",
    OWL.propertyDisjointWith: "Disjointness",
    OWL.inverseOf: "Inverse",
    **dict.fromkeys(schema_org("inverseOf"), "Inverse"),
    **dict.fromkeys(schema_org("domainIncludes"), "Allowed_Domain"),
    **dict.fromkeys(schema_org("rangeIncludes"), "Allowed_Range"),
}
_SUCCESSIONS = {
    Sign.REPLACED_BY: "Replacement",
    Sign.REPLACES: "Replacement",
    Sign.CONSIDER: "Alternative",
    Sign.ALIAS_OF: "Alias",
}
_MARKS = {
    "Type_To_Class": RDF.type,
    "Type_To_Property": RDF.type,
    "Superclass": RDFS.subClassOf,
    "Superproperty": RDFS.subPropertyOf,
}
_DESCRIPTION = (
    "Broader",
    "Type_To_Concept",
    "Type_To_Individual",
    "Label",
    "Comment",
    "Annotation",
)
_LIVE = Retirement()


def detect_owl(comparison: DiffContext) -> None:
    marks = [_deprecation_marks(comparison, side) for side in comparison.sides]
    for side in comparison.sides:
        _statements(comparison, side)
    for side, by_term in zip(comparison.sides, marks, strict=True):
        # A thesaurus takes a deprecated concept out of its hierarchy, and strips its description.
        concepts = {term for term in by_term if side.other.sort_of(term) is TermSort.CONCEPT}
        stripped = _descriptions(comparison, concepts) if concepts else {}
        name = "Deprecate_Term" if side.adds else "Reinstate_Term"
        # A term may be deprecated by its replacement alone, and then this change holds no triple.
        comparison.put(
            combined(name, (term,), parts + stripped.get(term, []))
            for term, parts in by_term.items()
        )


def _descriptions(comparison: DiffContext, terms: Set[Term]) -> dict[Term, list[Change]]:
    names = (side.name(what) for side in comparison.sides for what in _DESCRIPTION)
    return comparison.take(names, lambda change: change.term() if change.term() in terms else None)


def _deprecation_marks(comparison: DiffContext, side: Side) -> dict[Term, list[Change]]:
    """Take the changes that mark each term as deprecated on this side only.

    A term that was deprecated before, only in other words, is not deprecated again.
    """
    terms = _deprecated(side.version) - _deprecated(side.other)
    if not terms:
        return {}
    predicates = {side.name(what): predicate for what, predicate in _MARKS.items()}

    def marked_term(change: Change) -> Term | None:
        if change.term() not in terms:
            return None
        value = change.arguments[-1]
        predicate = predicates.get(change.name) or change.term(1)
        marks = says_deprecated(predicate, value if isinstance(value, str) else "", signs)
        return change.term() if marks else None

    signs = side.version.signs
    taken = comparison.take(
        map(side.name, ("Property_Instance", "Structure", *_MARKS)), marked_term
    )
    return {term: taken.get(term, []) for term in sorted(terms)}


def _deprecated(version: ComparedVersion) -> set[Term]:
    said = version.retirements
    return {term for term in said if said[term].deprecated and not said[term].is_former_id}


def _statements(comparison: DiffContext, side: Side) -> None:
    version = side.version
    resolver = SuccessorResolver(version.schema, version.prefixes)
    annotated = version.vocabulary.keys() | version.schema.typed(OWL.Ontology)
    annotated |= {term for term in version.retirements if is_stub(term, version, side.other)}
    signs = version.signs
    successions = {p: _SUCCESSIONS[sign] for p, sign in signs.items() if sign in _SUCCESSIONS}
    # An id that a term takes over says something about that term, and so is its annotation.
    del successions[OBO_IN_OWL.hasAlternativeId]

    def meaning(change: Change) -> tuple[str, tuple[Term, ...]] | None:
        if change.arguments[0] not in annotated and change.arguments[1] not in successions:
            return None
        term, predicate, value = map(change.term, range(3))
        if predicate in _RELATIONS:
            return _RELATIONS[predicate], (term, value)
        if what := successions.get(predicate):
            pair = (term, resolver.resolve(value) or value)
            retired, successor = pair[::-1] if signs[predicate] is Sign.REPLACES else pair
            if successor not in _successors(side.other.retirements, retired, what):
                return what, (retired, successor)
        if term not in annotated:
            return None
        return "Annotation", (term, predicate, value)

    taken = comparison.take([side.name("Property_Instance")], meaning)
    comparison.put(
        combined(side.name(what), arguments, parts) for (what, arguments), parts in taken.items()
    )


def _successors(retirements: Mapping[Term, Retirement], term: Term, what: str) -> tuple[Term, ...]:
    retirement = retirements.get(term, _LIVE)
    if what == "Replacement":
        return () if retirement.is_former_id else retirement.replaced_by
    return retirement.consider if what == "Alternative" else retirement.alias_of

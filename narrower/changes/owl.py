"""Changes for what the paper would call property instances, but today's ontologies mean more by."""

from collections.abc import Mapping

from narrower.changes.change import Change, combined
from narrower.changes.context import DiffContext, Side
from narrower.changes.version import ComparedVersion
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import BRICK, DCTERMS, OBO_IN_OWL, OWL, RDF, schema_org
from narrower.schema.deprecation import REPLACED_BY, Retirement, SuccessorResolver, says_deprecated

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
    **dict.fromkeys((*REPLACED_BY, DCTERMS.replaces), "Replacement"),
    OBO_IN_OWL.consider: "Alternative",
    BRICK.aliasOf: "Alias",
}
_LIVE = Retirement()


def detect_owl(comparison: DiffContext) -> None:
    for side in comparison.sides:
        _deprecations(comparison, side)
        _statements(comparison, side)


def _deprecations(comparison: DiffContext, side: Side) -> None:
    """A term that was deprecated before, only in other words, is not deprecated again."""
    terms = _deprecated(side.version) - _deprecated(side.other)
    if not terms:
        return

    def marked_term(change: Change) -> Term | None:
        if change.term() not in terms:
            return None
        if len(change.arguments) == 2:
            return change.term() if says_deprecated(RDF.type, change.term(1)) else None
        value = change.arguments[2]
        marks = says_deprecated(change.term(1), value if isinstance(value, str) else "")
        return change.term() if marks else None

    marks = ("Property_Instance", "Structure", "Type_To_Class", "Type_To_Property")
    name = "Deprecate_Term" if side.adds else "Reinstate_Term"
    taken = comparison.take(map(side.name, marks), marked_term)
    # A term may be deprecated by its replacement alone, and then this change holds no triple.
    comparison.put(combined(name, (term,), taken.get(term, [])) for term in sorted(terms))


def _deprecated(version: ComparedVersion) -> set[Term]:
    return {term for term, retirement in version.retirements.items() if retirement.deprecated}


def _statements(comparison: DiffContext, side: Side) -> None:
    version = side.version
    resolver = SuccessorResolver(version.schema, version.prefixes)
    annotated = version.vocabulary.keys() | version.schema.typed(OWL.Ontology)

    def meaning(change: Change) -> tuple[str, tuple[Term, ...]] | None:
        if change.arguments[0] not in annotated and change.arguments[1] not in _SUCCESSIONS:
            return None
        term, predicate, value = map(change.term, range(3))
        if predicate in _RELATIONS:
            return _RELATIONS[predicate], (term, value)
        if what := _SUCCESSIONS.get(predicate):
            pair = (term, resolver.resolve(value) or value)
            retired, successor = pair[::-1] if predicate == DCTERMS.replaces else pair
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
        return retirement.replaced_by
    return retirement.consider if what == "Alternative" else retirement.alias_of

"""Cardinalities that the new version narrows, as rows that report the records out of bounds."""

from collections.abc import Iterator

from narrower.plans.actions import TermRole
from narrower.plans.plan import Plan
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.possibilities.contents import Contents
from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, is_iri, value_of
from narrower.rdf.vocabulary import OWL, RDFS

_Bounded = tuple[Term, Term, str]
"""A property, the class that it is restricted on or the empty string, and "min" or "max"."""

_RESTRICTIONS = {
    "min": (OWL.minCardinality, OWL.cardinality),
    "max": (OWL.maxCardinality, OWL.cardinality),
}
_TIGHTER = {"min": max, "max": min}


def narrowed_bounds(contents: Contents, versions: Versions) -> list[Step]:
    """A row for each bound that is new or tighter, and that some instance breaks."""
    end = versions.routes.end
    before = {
        (end(property_), end(class_), side): bound
        for (property_, class_, side), bound in bounds_in(contents.ontology.graph).items()
    }
    steps = []
    for key, bound in sorted(bounds_in(versions.ontology.graph).items()):
        property_, class_, side = key
        unchanged = key in before and _TIGHTER[side](before[key], bound) == before[key]
        current = versions.current_name(property_)
        if not unchanged and TermRole.PROPERTY in versions.old_roles[current]:
            arguments = {side: str(bound)} | ({"class": class_} if class_ else {})
            steps.append(Step("cardinality", current, "", arguments, "the new version narrows it"))
    if not steps:
        return []
    moves = versions.routes.moves.values()
    rewrite = Plan((*moves, *steps)).carried_out(contents.data, versions.schema, versions.ontology)
    return [finding.step for finding in rewrite.findings]


def bounds_in(graph: Graph) -> dict[_Bounded, int]:
    bounds = {(term, "", "max"): 1 for term in graph.typed(OWL.FunctionalProperty)}
    for key, bound in _restrictions(graph):
        bounds[key] = _TIGHTER[key[2]](bound, bounds.get(key, bound))
    return bounds


def _restrictions(graph: Graph) -> Iterator[tuple[_Bounded, int]]:
    for class_, restriction in graph.pairs(RDFS.subClassOf, OWL.equivalentClass):
        for property_ in graph.objects(restriction, OWL.onProperty) if is_iri(class_) else ():
            for side, predicates in _RESTRICTIONS.items():
                for number in map(value_of, graph.objects(restriction, *predicates)):
                    if number.isdecimal() and len(number) < 10:
                        yield (property_, class_, side), int(number)

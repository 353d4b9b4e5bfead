"""Reading a thesaurus: which terms are concepts, and which of them is broader than which."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import OWL, RDFS, SKOS, SKOS_XL, Namespace, is_built_in

_GVP = Namespace("http://vocab.getty.edu/ontology#")
_GETTY_KINDS = (
    *("", "Preferred", "NonPreferred", "Generic", "Partitive", "Instantial"),
    *("Extended", "PreferredExtended", "GenericExtended", "PartitiveExtended"),
    "InstantialExtended",
)
_UPWARD = (SKOS.broader, SKOS.broaderTransitive, *(_GVP[f"broader{k}"] for k in _GETTY_KINDS))
_DOWNWARD = (SKOS.narrower, SKOS.narrowerTransitive, _GVP.narrower, _GVP.narrowerExtended)
_MAPPING = (SKOS.broadMatch, SKOS.narrowMatch)
"""SKOS puts these below its broader links, but they lead into someone else's thesaurus."""
_SKOS_OWN = (f"<{SKOS}", f"<{SKOS_XL}")


class BroaderProperties(NamedTuple):
    """The properties that link a concept to a broader one, and those that link the other way."""

    upward: frozenset[Term]
    downward: frozenset[Term]

    @classmethod
    def declared_in(cls, *graphs: Graph) -> "BroaderProperties":
        """The standard ones, with their subproperties and inverses."""
        below: dict[Term, list[Term]] = defaultdict(list)
        opposite: dict[Term, list[Term]] = defaultdict(list)
        for graph in graphs:
            for child, parent in graph.pairs(RDFS.subPropertyOf):
                below[parent].append(child)
            for table, predicate in ((below, OWL.equivalentProperty), (opposite, OWL.inverseOf)):
                for first, second in graph.pairs(predicate):
                    table[first].append(second)
                    table[second].append(first)

        found: dict[Term, bool] = dict.fromkeys(_UPWARD, True) | dict.fromkeys(_DOWNWARD, False)
        waiting = list(found)
        while waiting:
            known = waiting.pop()
            for table, is_upward in ((below, found[known]), (opposite, not found[known])):
                for other in table[known]:
                    if other not in found and other not in _MAPPING:
                        found[other] = is_upward
                        waiting.append(other)
        upward = frozenset(term for term, is_upward in found.items() if is_upward)
        return cls(upward, frozenset(found) - upward)

    @property
    def all(self) -> frozenset[Term]:
        return self.upward | self.downward

    def pairs(self, graph: Graph) -> Iterator[tuple[Term, Term]]:
        """Each concept with a broader one, in whichever direction the link is stated."""
        yield from graph.pairs(*self.upward)
        yield from ((narrower, broader) for broader, narrower in graph.pairs(*self.downward))


STANDARD_BROADER_PROPERTIES = BroaderProperties.declared_in().all


def concept_classes(subclasses: Iterable[tuple[Term, Term]]) -> set[Term]:
    """`skos:Concept` and the classes below it."""
    children = defaultdict(list)
    for child, parent in subclasses:
        children[parent].append(child)
    kinds, waiting = {SKOS.Concept}, [SKOS.Concept]
    while waiting:
        more = set(children[waiting.pop()]) - kinds
        kinds |= more
        waiting += more
    return kinds


def declared_concepts(graph: Graph, subclasses: Iterable[tuple[Term, Term]]) -> set[Term]:
    """What is typed as a `skos:Concept`, or as a kind of one, and the top concepts of schemes."""
    kinds = concept_classes(subclasses)
    tops = {concept for concept, _ in graph.pairs(SKOS.topConceptOf)}
    return graph.typed(*kinds) | tops | {top for _, top in graph.pairs(SKOS.hasTopConcept)}


def is_structural(property_: Term) -> bool:
    """Whether it is RDF's, RDFS's, OWL's or SKOS's own. Such a one never classifies."""
    return is_built_in(property_) or property_.startswith(_SKOS_OWN)

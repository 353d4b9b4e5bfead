"""OWL's class expressions, as nested lists that can be stored with a glossary.

    ["and", ["class", painting], ["value", made_of, False, oil]]

The forms are `class`, `and`, `or`, `value` (`owl:hasValue`) and `some` (`owl:someValuesFrom`, or a
least cardinality of one). The last two have a property, whether it is followed backwards, and a
term or an expression. Anything else is `unknown`, since no statement can prove it.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from narrower.rdf.graph import Graph
from narrower.rdf.paths import Step
from narrower.rdf.terms import Term, is_iri, value_of
from narrower.rdf.vocabulary import OWL, RDFS

Expression = Sequence[Any]
Condition = Sequence[Any]
"""Whether meeting the expression is enough to be of the class, and the expression."""

ANYTHING: Expression = ["and"]
_UNKNOWN: Expression = ["unknown"]
_DEEPEST = 6
_MOST_PARTS = 200
"""Of one class's expressions. Shared blank nodes could otherwise unfold into millions."""


def conditions_of(graph: Graph, class_: Term) -> list[Condition]:
    """What the ontology says that the class's members are, other than its named parents."""
    reader = _Reader(graph)
    enough = [node for node in graph.objects(class_, OWL.equivalentClass) if not is_iri(node)]
    needed = [node for node in graph.objects(class_, RDFS.subClassOf) if not is_iri(node)]
    found = [[True, reader.anonymous(node, 0)] for node in (class_, *enough)]
    found += [[False, reader.anonymous(node, 0)] for node in needed]
    return [condition for condition in found if condition[1] != _UNKNOWN]


def restricted_properties(conditions: Iterable[Condition]) -> Iterator[Step]:
    """The properties that the conditions expect a member to have."""

    def steps(expression: Expression) -> Iterator[Step]:
        if expression[0] == "some":
            yield Step(*expression[1:3])
        elif expression[0] == "and":
            for part in expression[1:]:
                yield from steps(part)

    return (step for _, expression in conditions for step in steps(expression))


class _Reader:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._parts = 0

    def anonymous(self, node: Term, depth: int) -> Expression:
        self._parts += 1
        if depth > _DEEPEST or self._parts > _MOST_PARTS:
            return _UNKNOWN
        for form, predicate in (("and", OWL.intersectionOf), ("or", OWL.unionOf)):
            for head in self._graph.objects(node, predicate):
                parts = [self._any(member, depth + 1) for member in self._graph.members(head)]
                return [form, *parts] if parts else _UNKNOWN
        for property_ in self._graph.objects(node, OWL.onProperty):
            inverses = [] if is_iri(property_) else self._graph.objects(property_, OWL.inverseOf)
            return self._restriction(node, [[*inverses, property_][0], bool(inverses)], depth)
        return _UNKNOWN

    def _restriction(self, node: Term, step: list[Any], depth: int) -> Expression:
        objects = self._graph.objects
        for value in objects(node, OWL.hasValue):
            return ["value", *step, value]
        fillers = objects(node, OWL.someValuesFrom)
        least = objects(node, OWL.minCardinality, OWL.minQualifiedCardinality)
        if [value_of(number) for number in least] == ["1"]:
            fillers = objects(node, OWL.onClass, OWL.onDataRange) or [OWL.Thing]
        return ["some", *step, self._any(fillers[0], depth + 1)] if fillers else _UNKNOWN

    def _any(self, node: Term, depth: int) -> Expression:
        if node in (OWL.Thing, RDFS.Resource, RDFS.Literal):
            return ANYTHING
        return ["class", node] if is_iri(node) else self.anonymous(node, depth)

"""What surrounds each blank node of a dataset, as far as a SPARQL pattern can mention it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from narrower.rdf.dataset import Dataset
from narrower.rdf.datatypes import by_value
from narrower.rdf.terms import Quad, Term, is_blank
from narrower.rdf.validity import is_valid


class Hop(NamedTuple):
    """The way from a node to its neighbour."""

    predicate: Term
    graph: Term
    forwards: bool

    def reversed(self) -> "Hop":
        return self._replace(forwards=not self.forwards)


Fact = tuple[Hop, Term]
"""A step that ends at an IRI or a literal."""


class Neighbourhoods:
    def __init__(self, dataset: Dataset) -> None:
        self.nodes: set[Term] = set()
        self.facts: dict[Term, dict[Fact, Term]] = defaultdict(dict)
        """Each node's facts, with literals by value, and how each one's end is really written."""
        self.blanks: dict[Term, dict[Hop, list[Term]]] = defaultdict(dict)
        """Each node's neighbours that are blank themselves."""
        self.holders: dict[Fact, list[Term]] = defaultdict(list)
        self._by_value = cache(by_value)
        can_mention = cache(is_valid)
        for quad in _quads_with_blank_nodes(dataset):
            subject, predicate, object_, graph = quad
            self.nodes.update(filter(is_blank, quad))
            if not is_blank(graph) and all(map(can_mention, quad)):
                self._add(subject, Hop(predicate, graph, forwards=True), object_)
                self._add(object_, Hop(predicate, graph, forwards=False), subject)

    def across(self, nodes: Iterable[Term], step: Hop) -> set[Term]:
        """The blank nodes that the step leads to."""
        return {neighbour for node in nodes for neighbour in self.blanks[node].get(step, ())}

    def _add(self, node: Term, step: Hop, neighbour: Term) -> None:
        if not is_blank(node):
            return
        if is_blank(neighbour):
            self.blanks[node].setdefault(step, []).append(neighbour)
        else:
            fact = step, self._by_value(neighbour)
            self.facts[node][fact] = neighbour
            self.holders[fact].append(node)


def _quads_with_blank_nodes(dataset: Dataset) -> Iterator[Quad]:
    blank = np.fromiter(map(is_blank, dataset.terms.texts), bool)
    return iter(replace(dataset, quads=dataset.quads[blank[dataset.quads].any(axis=1)]))

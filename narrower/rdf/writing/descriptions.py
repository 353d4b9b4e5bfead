"""Statements grouped as the nested syntaxes write them: by subject, then by predicate."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from narrower.rdf.terms import Quad, Term
from narrower.rdf.vocabulary import RDF

Description = dict[Term, list[Term]]
"""One subject's objects in one graph, by predicate."""


def descriptions(quads: Iterable[Quad]) -> Iterator[tuple[Term, Term, Description]]:
    """Graph, subject and description for each run of quads with one subject. Types come first."""
    for subject, run in groupby(quads, itemgetter(0)):
        by_graph: dict[Term, Description] = {}
        for _, predicate, object_, graph in run:
            by_graph.setdefault(graph, {}).setdefault(predicate, []).append(object_)
        for graph, description in by_graph.items():
            types = description.pop(RDF.type, None)
            yield graph, subject, {RDF.type: types} | description if types else description

"""To and from rdflib, without letting it rewrite literals ("007" as "7", "yes" as "false")."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache

import rdflib
from rdflib.term import Node

from narrower.errors import BadInput
from narrower.rdf import terms
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.merging import with_writable_labels
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, Triple


def from_rdflib(graph: rdflib.Graph) -> Dataset:
    """A graph's triples, or the quads of an rdflib dataset."""
    prefixes = {prefix: str(namespace) for prefix, namespace in graph.namespaces()}
    # rdflib's order follows string hashes, which differ from run to run.
    return with_writable_labels(Dataset.of(sorted(_quads(graph)), prefixes))


def to_rdflib_graph(
    statements: Iterable[Triple | Quad], prefixes: Mapping[str, str] | None = None
) -> rdflib.Graph:
    """The statements of all graphs together."""
    graph = rdflib.Graph()
    node = cache(to_rdflib_term)
    for subject, predicate, object_, *_ in statements:
        graph.add((node(subject), node(predicate), node(object_)))
    _bind(graph, prefixes or {})
    return graph


def to_rdflib_term(term: Term) -> Node:
    if not terms.is_literal(term):
        return _resource(term)
    value = terms.value_of(term)
    if not term.endswith(">"):
        return rdflib.Literal(value, lang=terms.language_of(term) or None)
    datatype = rdflib.URIRef(terms.value_of(terms.datatype_of(term)))
    typed = rdflib.Literal(value, datatype=datatype, normalize=False)
    if str(typed) != value:
        # rdflib tidies the spaces in an xsd:token even when it is told not to normalise.
        typed = rdflib.Literal(value)
        typed._datatype = datatype
    return typed


def from_rdflib_term(node: Node) -> Term:
    if isinstance(node, rdflib.URIRef):
        return terms.iri(str(node))
    if isinstance(node, rdflib.BNode):
        return f"_:{node}"
    if isinstance(node, rdflib.Literal):
        datatype = terms.iri(str(node.datatype)) if node.datatype else None
        return terms.literal(str(node), datatype=datatype, language=node.language)
    raise BadInput(f"The graph holds {node.n3()}, an N3 formula or variable, which is not RDF.")


def _resource(term: Term) -> rdflib.URIRef | rdflib.BNode:
    return rdflib.BNode(term[2:]) if terms.is_blank(term) else rdflib.URIRef(terms.value_of(term))


def _quads(graph: rdflib.Graph) -> Iterator[Quad]:
    if isinstance(graph, rdflib.ConjunctiveGraph):
        default = (
            graph.default_graph if isinstance(graph, rdflib.Dataset) else graph.default_context
        )
        parts = [
            (part, DEFAULT_GRAPH if part == default else from_rdflib_term(part.identifier))
            for part in graph.store.contexts()
        ]
    else:
        parts = [(graph, DEFAULT_GRAPH)]
    for part, name in parts:
        for triple in part:
            subject, predicate, object_ = map(from_rdflib_term, triple)
            yield subject, predicate, object_, name


def _bind(graph: rdflib.Graph, prefixes: Mapping[str, str]) -> None:
    for prefix, namespace in prefixes.items():
        graph.bind(prefix, namespace, replace=True)

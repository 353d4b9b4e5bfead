import pytest
import rdflib

from narrower.rdf.rdflib_graphs import from_rdflib, to_rdflib_graph, to_rdflib_term
from narrower.rdf.reading import read
from narrower.rdf.terms import literal
from narrower.rdf.vocabulary import XSD

QUADS = {
    ("_:x", "<p:p>", literal("007", datatype=XSD.integer), ""),
    ("_:x", "<p:p>", literal("2020-01-01+02:00", datatype=XSD.date), "<g:g>"),
    ("_:x", "<p:p>", literal(" a\tb", datatype=XSD.token), "<g:g>"),
    ("<s:s>", "<p:p>", literal("a\nb", language="en"), "<g:g>"),
}


def test_a_graph_keeps_literals_and_prefixes():
    dataset = read(to_rdflib_graph(QUADS, {"p": "p:"}))
    assert dataset.triples() == {quad[:3] for quad in QUADS}
    assert dataset.prefixes["p"] == "p:"


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_a_dataset_keeps_its_graphs():
    dataset = rdflib.Dataset()
    for *triple, name in QUADS:
        graph = dataset.graph(to_rdflib_term(name)) if name else dataset
        graph.add(tuple(map(to_rdflib_term, triple)))
    assert set(from_rdflib(dataset)) == QUADS


def test_a_label_that_no_file_could_hold_is_replaced():
    graph = rdflib.Graph().add((rdflib.BNode("a b"), rdflib.URIRef("p:p"), rdflib.Literal("x")))
    assert from_rdflib(graph).triples() == {("_:b1", "<p:p>", '"x"')}

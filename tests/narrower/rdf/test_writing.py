from itertools import count

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st

from narrower.errors import Refusal
from narrower.rdf.dataset import Dataset
from narrower.rdf.rdflib_graphs import from_rdflib
from narrower.rdf.terms import literal
from narrower.rdf.vocabulary import RDF, XSD
from narrower.rdf.writing import FORMATS, write
from tests.narrower.rdf.files import read_content
from tests.narrower.rdf.strategies import canonical, parsed, quads, seeded

OFTEN_REWRITTEN = [
    literal("12345.678912345", datatype=XSD.double),
    literal("007", datatype=XSD.integer),
    literal("2020-01-01+02:00", datatype=XSD.date),
    literal("-0012-11-29", datatype=XSD.date),
    literal("1937-31-12", datatype=XSD.date),
    literal("yes", datatype=XSD.boolean),
    literal("5", datatype=XSD.int),
]
PREFIXES = {"": "http://e.org/", "urn": "urn:x:", "rdf": "r:r", "not valid": "http://e.org/a b"}


def written(statements, format, prefixes=PREFIXES):
    return b"".join(write(statements, format, prefixes))


@pytest.mark.parametrize("format", FORMATS)
def test_literals_and_invalid_iris_come_out_as_they_went_in(format):
    objects = [*OFTEN_REWRITTEN, "<http://e.org/a b[1]>", "<http://e.org/a/../b>", '""', '" "']
    statements = {("<http://e.org/s>", "<http://e.org/p>", term, "") for term in objects}
    assert set(read_content(written(statements, format))) == statements


@seeded(100)
@given(st.lists(quads, max_size=5))
def test_what_is_written_reads_back_the_same(statements):
    dataset = Dataset.of(statements)
    for name, format in FORMATS.items():
        expected = dataset if format.keeps_graphs else Dataset.of(dataset.triples())
        try:
            content = written(dataset, name)
        except Refusal:
            assert name == "rdfxml"
        else:
            assert canonical(parsed(read_content(content))) == canonical(parsed(expected)), name


@pytest.mark.parametrize("format", FORMATS.values(), ids=FORMATS)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_another_parser_agrees(format):
    statements = [
        ("<http://e.org/s>", RDF.type, "<http://e.org/C>", ""),
        ("<http://e.org/s>", "<http://e.org/p>", literal('a "b"\r\n<é>', language="en"), ""),
        ("<http://e.org/s>", "<http://other.org/1p>", literal("5", datatype=XSD.int), ""),
    ]
    graph = rdflib.Dataset()
    graph.parse(data=written(statements, format.name), format=format.media_type)
    assert from_rdflib(graph).triples() == {quad[:3] for quad in statements}


def test_turtle_is_grouped_and_uses_prefixes():
    statements = [("<e:s>", "<e:p>", '"1"', ""), ("<e:s>", "<e:p>", '"2"', "")]
    text = written([*statements, ("<e:s>", RDF.type, "<e:C>", "")], "ttl", {"": "e:"}).decode()
    assert text.endswith('\n:s a :C ;\n    :p "1",\n        "2" .\n')


def test_a_triple_in_two_graphs_is_written_once_where_there_are_none():
    statements = [("<s:s>", "<p:p>", "<o:o>", graph) for graph in ("<g:1>", "<g:2>")]
    assert written(statements, "nt") == b"<s:s> <p:p> <o:o> .\n"


@pytest.mark.parametrize("format", FORMATS)
def test_output_is_streamed(format):
    endless = ((f"<s:{number}>", "<p:p>", "<o:o>", "") for number in count())
    assert b"s:0" in next(write(endless, format))


@pytest.mark.parametrize(
    ("predicate", "object_", "culprit"),
    [
        ("<http://e.org/42>", '"x"', "<http://e.org/42>"),
        (RDF.li, '"x"', RDF.li),
        ("<http://e.org/p>", '"\\u0001"', '"\\u0001"'),
    ],
)
def test_what_xml_cannot_express_is_named_with_a_syntax_that_can(predicate, object_, culprit):
    with pytest.raises(Refusal, match="Turtle") as refusal:
        written([("<s:s>", predicate, object_, "")], "rdfxml")
    assert culprit in str(refusal.value)

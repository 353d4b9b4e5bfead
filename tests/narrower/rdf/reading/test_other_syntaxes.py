"""What the specifications of the less common syntaxes and features ask for."""

import json
import sys

import pytest

from narrower.rdf.reading import read
from narrower.rdf.terms import local_name
from narrower.tables import write_table
from tests.narrower.plans.upgrades import CASES
from tests.narrower.rdf.files import read_content, refusal_of

OWL_FILES = {
    "OWL/XML": """<?xml version="1.0"?><!DOCTYPE Ontology [<!ENTITY e "http://e.org/">]>
        <Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="http://e.org/o">
        <Prefix name="e" IRI="http://e.org/"/><Import>http://e.org/other</Import>
        <Declaration><Class IRI="&e;A"/></Declaration>
        <SubClassOf><Class IRI="&e;A"/><Class abbreviatedIRI="e:B"/></SubClassOf></Ontology>""",
    "OWL functional syntax": """Prefix(e:=<http://e.org/>) Ontology(<http://e.org/o>
        Import(<http://e.org/other>) Declaration(Class(e:A)) SubClassOf(e:A e:B))""",
    "OWL Manchester syntax": """Prefix: e: <http://e.org/>
        Ontology: <http://e.org/o> Import: <http://e.org/other> Class: e:A SubClassOf: e:B""",
}


def lines(dataset):
    return {" ".join(map(local_name, quad[:3])) for quad in dataset}


@pytest.mark.parametrize("syntax", OWL_FILES)
def test_owl_s_own_syntaxes_are_read_with_the_extra(syntax):
    pytest.importorskip("pyhornedowl")
    found = read_content(OWL_FILES[syntax])
    assert lines(found) >= {"A subClassOf B", "A type Class", "o imports other"}
    assert found.prefixes["e"] == "http://e.org/"
    assert refusal_of(OWL_FILES[syntax][:-4] + " <")


@pytest.mark.parametrize("syntax", OWL_FILES)
def test_without_the_extra_the_refusal_names_it(syntax, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyhornedowl", None)
    message = refusal_of(OWL_FILES[syntax])
    assert syntax in message
    assert "narrower[owl]" in message
    assert "robot convert" in message


def test_field_case_30_an_annotation_is_not_lost_silently():
    found = read(CASES / "30-jsonld-annotation-dropped/data.jsonld")
    assert (len(found), ["'@annotation'" in warning for warning in found.warnings]) == (2, [True])


def test_an_annotation_of_a_link_is_not_lost_silently_either():
    link = {"@id": "http://e.org/b", "@annotation": {"http://e.org/q": 1}}
    found = read_content(json.dumps({"@id": "http://e.org/a", "http://e.org/p": link}))
    assert (lines(found), "'@annotation'" in found.warnings[0]) == ({"a p b"}, True)


def test_schema_org_s_context_has_its_prefixes_and_a_direction_is_dropped():
    name = {"@value": "x", "@language": "ar", "@direction": "rtl"}
    record = {
        "@context": "https://schema.org",
        "@id": "urn:a",
        "@type": "dcat:Dataset",
        "name": name,
    }
    found = read_content(json.dumps(record))
    assert {quad[2] for quad in found} == {"<http://www.w3.org/ns/dcat#Dataset>", '"x"@ar'}
    assert "direction" in found.warnings[0]


@pytest.mark.parametrize("comment", ["// export\n", "/* a\nb */", "# export\n"])
def test_a_comment_before_json_is_named_as_the_cause(comment):
    assert "JSON with a comment" in refusal_of(comment + '{"@id": "urn:a", "urn:p": 1}')


def test_trix_has_bases_and_qnames():
    found = read_content(
        """<TriX xmlns="http://www.w3.org/2004/03/trix/trix-1/" xml:base="http://e.org/a/">
        <graph xmlns:e="http://e.org/"><qname>e:g</qname>
        <triple xml:base="b/"><uri>s</uri><qname>e:p</qname><uri xml:base="/">o</uri></triple>
        <triple><uri>s</uri><qname xmlns:e="urn:">e:p</qname><qname>e:o</qname></triple>
        </graph></TriX>"""
    )
    assert {" ".join(quad).replace("http://e.org", "") for quad in found} == {
        "</a/b/s> </p> </o> </g>",
        "</a/s> <urn:p> </o> </g>",
    }


def test_a_workbook_is_named_as_one():
    assert "this is a workbook" in refusal_of(b"".join(write_table(["a"], [["b"]], "xlsx")))

import json
from dataclasses import replace

from narrower.checks.import_report import ImportReport, import_report
from narrower.possibilities.state import State
from tests.turtle import dataset, ontology, short, start, term

SCHEMA = """
    :o a owl:Ontology ; owl:imports :units .
    :Cat rdfs:subClassOf :Animal . :Animal owl:disjointWith :Toy . :wheels rdfs:domain :Toy .
    :Old a owl:Class ; owl:deprecated true . secure:name a rdf:Property . v2:title a rdf:Property .
"""
DATA = """
    :a a :Cat ; :wheels 4 ; plain:name "a" ; dct:title "t" ; rdfs:label "a" .
    :b a :Cat, :Toy, :Old, :Mine ; plain:name "b" . :Mine rdfs:subClassOf :Cat .
"""


def test_it_says_what_a_person_should_know():
    data = replace(dataset(DATA), warnings=("An IRI is invalid.",))
    report = import_report(State.start(ontology(SCHEMA), data))
    assert (report.triples, report.instances) == (11, 2)
    assert report.unknown == {term("plain:name"): 2, term("dct:title"): 1}
    (near,) = report.near_namespaces
    assert (near.mapping, near.statements) == ({term("plain:name"): term("secure:name")}, 2)
    assert report.deprecated == {term(":Old"): 1}
    assert report.missing_imports == (term(":units"),)

    restored = ImportReport.from_json(json.loads(json.dumps(report.to_json())))
    assert restored == report
    text = restored.describe(short)
    assert ":Animal and :Toy: 2 instances, such as :a, :b" in text
    assert "An IRI is invalid." in text


def test_clean_data_gets_one_line():
    report = import_report(start(":Cat a owl:Class .", ":a a :Cat ."))
    assert report.describe() == "1 statement about 1 instance, using 1 class and 0 properties."


def test_empty_data():
    assert import_report(start("", "")).triples == 0

import pytest

from tests.narrower.rdf.files import read_content, refusal_of
from tests.narrower.rdf.reading.samples import OBO
from tests.narrower.rdf.strategies import canonical, parsed

AS_OWL = r"""
@prefix : <http://purl.obolibrary.org/obo/> .
@prefix oio: <http://www.geneontology.org/formats/oboInOwl#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

:pots.owl a owl:Ontology ; oio:hasOBOFormatVersion "1.2" ; owl:imports :uberon.owl .
:POT_1 a owl:Class ; oio:id "POT:1" ; rdfs:label "vase" ;
    :IAO_0000115 "Holds \"flowers\"! Or not." ; oio:hasBroadSynonym "urn" ;
    oio:hasAlternativeId "POT:9" ; <http://e.org/height> 007 ;
    rdfs:subClassOf :POT_0,
        [ a owl:Restriction ; owl:onProperty :BFO_0000050 ;
          owl:someValuesFrom <http://e.org/Room> ] .
:POT_9 a owl:Class ; owl:deprecated true ; :IAO_0100001 :POT_1 .
:POT_2 a owl:Class ; oio:id "POT:2" ;
    owl:deprecated true ; :IAO_0100001 :POT_1 ; oio:consider :POT_0 ;
    owl:equivalentClass [ a owl:Class ; owl:intersectionOf ( :POT_1
        [ a owl:Restriction ; owl:onProperty :BFO_0000050 ; owl:someValuesFrom :POT_0 ] ) ] .
:BFO_0000050 a owl:ObjectProperty, owl:TransitiveProperty ; oio:id "part_of" ;
    oio:hasDbXref "BFO:0000050" ; rdfs:subPropertyOf :pots\#near ; rdfs:domain :POT_0 .
"""


def test_obo_is_read_as_its_owl():
    assert canonical(parsed(read_content(OBO))) == canonical(parsed(read_content(AS_OWL)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[Term]\nname: vase\n", "line 1: this [Term] has no id"),
        ("[Term]\nid: A:1\nvase\n", "line 3: a line of OBO must be"),
        ('[Term]\nid: A:1\ndef: "Holds fl', 'line 3: def needs a text in "quotes"'),
        ("[Term]\nid: A:1\nrelationship: part_of\n", "line 3: relationship needs two values"),
    ],
)
def test_faults_have_their_line(content, message):
    assert message in refusal_of(content)


HEAD = AS_OWL.partition(":pots.owl")[0] + "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> ."
ON = "a owl:Restriction ; owl:onProperty :R_1 ;"
TWO = '"2"^^xsd:nonNegativeInteger ; owl:onClass :B_1'


def axioms(obo):
    """Its triples, without the header, ids, cross-references and named terms' declarations."""
    quads = read_content(f"ontology: pato/pato-base\n{obo}")
    kept = [q for q in quads if "oboInOwl" not in q[1] and not (q[0][0] == "<" and "#type" in q[1])]
    return canonical(parsed(kept))


@pytest.mark.parametrize(
    ("clause", "owl"),
    [
        (
            'is_a: B:1 {gci_relation="R:1", gci_filler="C:1"} ! only in C',
            f"[ a owl:Class ; owl:intersectionOf ( :A_1 [ {ON} owl:someValuesFrom :C_1 ] ) ]"
            " rdfs:subClassOf :B_1 .",
        ),
        ('is_a: B:1 {source="x"} ! {gci_relation="R:1"}', ":A_1 rdfs:subClassOf :B_1 ."),
        (
            'relationship: R:1 B:1 {cardinality="0"}',
            f":A_1 rdfs:subClassOf [ {ON} owl:allValuesFrom"
            " [ a owl:Class ; owl:complementOf :B_1 ] ] .",
        ),
        (
            "relationship: R:1 B:1 {minCardinality=2, maxCardinality=2}",
            ":A_1 rdfs:subClassOf [ a owl:Class ; owl:intersectionOf ("
            f"[ {ON} owl:minQualifiedCardinality {TWO} ]"
            f"[ {ON} owl:maxQualifiedCardinality {TWO} ] ) ] .",
        ),
        (
            'relationship: R:1 B:1 {all_only="true"}',
            f":A_1 rdfs:subClassOf [ {ON} owl:allValuesFrom :B_1 ] .",
        ),
    ],
)
def test_qualifiers_are_translated(clause, owl):
    assert axioms(f"[Term]\nid: A:1\n{clause}\n") == canonical(parsed(read_content(HEAD + owl)))


def test_relations_have_the_iris_and_the_meaning_of_the_release():
    obo = "[Typedef]\nid: near\nintersection_of: part_of\nintersection_of: R:1\n"
    obo += "[Typedef]\nid: part_of\nxref: OBO_REL:part_of\nxref: BFO:0000050\n"
    owl = r":pato\#near rdfs:subPropertyOf :BFO_0000050, :R_1 ."
    assert axioms(obo) == canonical(parsed(read_content(HEAD + owl)))

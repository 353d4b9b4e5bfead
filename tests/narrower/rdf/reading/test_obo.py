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

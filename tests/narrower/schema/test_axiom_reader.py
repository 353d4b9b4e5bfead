"""Untidy ontologies, each judged by what becomes certain or possible under it."""

import pytest

from narrower import KnowledgeBase
from tests.turtle import dataset, ontology, short, term


def open_kb(schema, data):
    return KnowledgeBase(dataset(schema), dataset(data), assume="open")


def standing(schema, data, triple):
    return open_kb(schema, data).standing(*triple.split())


@pytest.mark.parametrize(
    ("schema", "data", "triple", "expected"),
    [
        (":A owl:equivalentClass :B .", ":x a :B .", ":x a :A", "certain"),
        (":A rdfs:subClassOf :B . :B rdfs:subClassOf :A .", ":x a :B .", ":x a :A", "certain"),
        (
            ":A owl:equivalentClass [ owl:intersectionOf (:B []) ] .",
            ":x a :A .",
            ":x a :B",
            "certain",
        ),
        (
            "[ owl:intersectionOf (:B :C) ] owl:equivalentClass :A .",
            ":x a :A .",
            ":x a :C",
            "certain",
        ),
        (
            ":A rdfs:subClassOf [ owl:unionOf (:B) ] . :B a owl:Class .",
            ":x a :A .",
            ":x a :B",
            "possible",
        ),
        (":A owl:equivalentClass owl:Thing .", ":x :p :y .", ":y a :A", "certain"),
        (":p rdfs:subPropertyOf :q . :q rdfs:domain :A, :B .", ":x :p :y .", ":x a :B", "certain"),
        (":p owl:equivalentProperty :q .", ":x :q :y .", ":x :p :y", "certain"),
        (":p rdfs:domain :A, :B .", ":x a :A .", ":x :p :x", "false"),
        (":p rdfs:domain [ owl:unionOf (:A :B) ] .", ":x a :B .", ":x :p :x", "possible"),
        (":p rdfs:domain [ owl:unionOf (:A :B) ] .", ":x a :C .", ":x :p :x", "false"),
        (":p rdfs:domain [ owl:unionOf (:A :B) ] .", ":x :p :y .", ":x a :A", "possible"),
        (
            ":p rdfs:domain [ owl:unionOf (:A [ owl:complementOf :A ]) ] .",
            ":x a :C .",
            ":x :p :x",
            "possible",
        ),
        (":p secure:domainIncludes :A, :B .", ":x a :B .", ":x :p :x", "possible"),
        (":p plain:rangeIncludes :A, :B .", ":x a :C .", ":x :p :x", "false"),
        (":p plain:rangeIncludes :A .", ":x :p :y .", ":y a :A", "possible"),
        (":A owl:disjointWith :B . :C rdfs:subClassOf :A .", ":x a :B .", ":x a :C", "false"),
        (
            "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :A a owl:Class .",
            ":x a :C .",
            ":x a :A",
            "false",
        ),
        (":A owl:disjointWith :B .", ":x a :A, :B .", ":x a :A", "certain"),
        (":A a owl:Class .", ":x a :Local . :Local rdfs:subClassOf :A .", ":x a :A", "certain"),
        (":A a owl:Class .", ":x a :Unknown . :y a :A .", ":y a :Unknown", "possible"),
    ],
)
def test_standing(schema, data, triple, expected):
    assert standing(schema, data, triple) == expected


@pytest.mark.parametrize(
    ("axiom", "takes_literals", "takes_resources"),
    [
        ("a rdf:Property", True, True),
        ("rdfs:range rdfs:Resource", True, True),
        ("rdfs:range owl:Thing", False, True),
        ("rdfs:range :A", False, True),
        ("rdfs:range xsd:date", True, False),
        ("rdfs:range rdfs:Literal", True, False),
        ("rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:int ]", True, False),
        ("rdfs:range [ owl:unionOf (:A xsd:string) ]", True, True),
        ("secure:rangeIncludes :A", True, True),
        ("a owl:DatatypeProperty", True, False),
        ("a owl:ObjectProperty", False, True),
        ("rdfs:subPropertyOf :q . :q a owl:ObjectProperty", False, True),
    ],
)
def test_what_fits_a_range(axiom, takes_literals, takes_resources):
    kb = open_kb(f":p {axiom} .", ':x a :A ; rdfs:comment "v" .')
    assert (kb.standing(":x", ":p", '"v"') == "possible") == takes_literals
    assert (kb.standing(":x", ":p", ":x") == "possible") == takes_resources


def test_built_in_terms_and_datatypes_are_never_candidates():
    kb = open_kb(
        """:A rdfs:subClassOf owl:Thing . :p rdfs:range xsd:string, rdf:List .
        :Year a rdfs:Datatype . plain:Text a plain:DataType .
        plain:URL rdfs:subClassOf plain:Text .""",
        ':x rdfs:label "x" ; a owl:NamedIndividual .',
    )
    assert {short(found.object) for found in kb.possible("all")} == {":A"}


def test_the_ontologys_individuals_are_objects_only():
    old = ":red a :Colour . :blue a :Colour . :colour a rdf:Property ."
    kb = KnowledgeBase(dataset(old), dataset(":car :colour :red ."))
    new = ":Warm rdfs:subClassOf :Colour . :paint rdfs:subPropertyOf :colour ; rdfs:range :Colour ."
    kb.upgrade(dataset(old + new))
    assert [" ".join(map(short, found.triple)) for found in kb.possible()] == [":car :paint :red"]


def test_a_local_extension_outlives_upgrades_and_is_no_instance():
    data = ":Local rdfs:subClassOf :A, [ a owl:Restriction ; owl:onProperty :p ] . :x a :Local ."
    kb = KnowledgeBase(dataset(":A a owl:Class . :p a rdf:Property ."), dataset(data))
    kb.upgrade(dataset(":B rdfs:subClassOf :A . :Top a owl:Class . :p a rdf:Property ."))
    found = {(short(f.subject), short(f.object), f.kind) for f in kb.possible("all")}
    assert found == {(":x", ":B", "refinement"), (":x", ":Top", "unrelated")}


def test_a_deprecated_term_is_its_own_kind_and_its_descendants_are_not():
    kb = KnowledgeBase(dataset(":A a owl:Class ."), dataset(":x a :A ."))
    kb.upgrade(
        dataset("""
            :Old rdfs:subClassOf :A ; owl:deprecated true . :Live rdfs:subClassOf :Old .
            :Alias rdfs:subClassOf :A ; brick:aliasOf :Live .""")
    )
    kinds = {short(found.object): found.kind for found in kb.possible("all")}
    assert kinds == {":Old": "deprecated", ":Alias": "deprecated", ":Live": "refinement"}


def test_distance_follows_the_reduction_and_else_leads_to_the_top():
    kb = open_kb(
        ":C rdfs:subClassOf :B, :A . :B rdfs:subClassOf :A . :U rdfs:subClassOf :Top .", ":x a :A ."
    )
    distances = {short(found.object): found.distance for found in kb.possible("all")}
    assert distances == {":B": 1, ":C": 2, ":Top": 1, ":U": 2}


def test_a_chain_of_thousands_needs_no_recursion():
    chain = "".join(f":C{n + 1} rdfs:subClassOf :C{n} ." for n in range(2000))
    assert standing(chain, ":x a :C2000 .", ":x a :C0") == "certain"


def test_only_imports_that_the_files_lack_are_missing():
    found = ontology("""
        :main a owl:Ontology ; rdfs:label "Main" ; owl:versionInfo "2.1" ;
            owl:imports :here, :away, <http://www.w3.org/2002/07/owl#> .
        <https://example.org/here#> a owl:Ontology .""")
    assert found.missing_imports == [term(":away")]
    assert found.title == "Main 2.1"


def test_a_version_that_is_a_path_as_in_obo_gives_its_release():
    found = ontology(
        ':hp a owl:Ontology ; rdfs:label "HPO" ; owl:versionInfo "hp/releases/2020-10-12" .'
    )
    assert found.title == "HPO 2020-10-12"

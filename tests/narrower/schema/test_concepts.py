import pytest

from narrower.rdf.reading import read
from narrower.schema.axioms import Axioms
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.schema import Schema

HEAD = """
@prefix : <http://e/> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix gvp: <http://vocab.getty.edu/ontology#> .
"""


@pytest.fixture
def schema_of(tmp_path):
    def schema(ontology, data=":x a :X ."):
        for name, text in (("o.ttl", ontology), ("d.ttl", data)):
            (tmp_path / name).write_text(HEAD + text)
        read_ontology = Ontology(read(tmp_path / "o.ttl"))
        return read_ontology.schema(Usage.of(read(tmp_path / "d.ttl"), read_ontology))

    return schema


def above(schema, name):
    concepts = schema.concepts
    return {term[10:-1] for term in concepts.members(concepts.above(concepts.bit(e(name))))}


def e(name):
    return f"<http://e/{name}>"


@pytest.mark.parametrize(
    "link",
    [
        ":a skos:broader :b .",
        ":a skos:broaderTransitive :b .",
        ":b skos:narrower :a .",
        ":b skos:narrowerTransitive :a .",
        ":a gvp:broaderPreferred :b .",
        ":a :in :b . :in rdfs:subPropertyOf :under . :under rdfs:subPropertyOf skos:broader .",
        ":b :has :a . :has owl:inverseOf :in . :in rdfs:subPropertyOf skos:broader .",
        ":a rdfs:subClassOf :b .",
    ],
)
def test_every_kind_of_broader_link_is_read(schema_of, link):
    schema = schema_of(link)
    assert (above(schema, "a"), above(schema, "b")) == ({"a", "b"}, {"b"})


def test_mapping_links_are_no_broader_links_even_where_skos_itself_is_loaded(schema_of):
    schema = schema_of("""
        skos:broadMatch rdfs:subPropertyOf skos:broader . :near rdfs:subPropertyOf skos:broadMatch .
        :a a skos:Concept ; skos:broadMatch :b ; :near :c .""")
    assert above(schema, "a") == {"a"}
    assert not schema.is_concept(e("b"))


def test_cycles_and_concepts_broader_than_themselves_load(schema_of):
    schema = schema_of(":a skos:broader :a, :b . :b skos:broader :a, :c, [] .")
    assert above(schema, "a") == above(schema, "b") == {"a", "b", "c"}


def test_the_data_extends_a_thesaurus_with_the_ontologys_own_property(schema_of):
    schema = schema_of(":in rdfs:subPropertyOf skos:broader . :b skos:broader :c .", ":a :in :b .")
    assert above(schema, "a") == {"a", "b", "c"}
    assert not schema.may_classify(e("in"))


def test_a_deprecated_concept_is_not_live(schema_of):
    concepts = schema_of(":a skos:broader :b ; owl:deprecated true .").concepts
    assert concepts.members(concepts.deprecated) == [e("a")]


def test_axioms_of_the_first_release_have_no_concepts(schema_of):
    stored = schema_of(":a rdfs:subClassOf :b .").axioms.to_json()
    for name in ("concepts", "broader", "broader_properties", "dropped"):
        del stored[name]
    assert not Schema(Axioms.from_json(stored)).is_concept(e("a"))

"""What pages call things, where the ontology has several names and the data has none."""

import pytest

from kbstore.models import Instance
from kbstore.services.data.loads import load_data
from narrower.ranking.names import likeness
from tests import stores
from tests.turtle import dataset, term

OLD = """
    :Person owl:equivalentClass v1:Person, :Human ; rdfs:subClassOf :Thing .
    :Place rdfs:subClassOf :Thing .
"""


@pytest.fixture
def kb(db):
    kb = stores.create(dataset(OLD), dataset(":ada a :Person ; :home [ a :Place ] ."))
    stores.upgrade(kb, dataset(OLD + ":Gene rdfs:subClassOf :Thing ."))
    return kb


@pytest.fixture
def context_of(kb, admin_client):
    return lambda path: admin_client.get(f"/kb/{kb.name}/{path}").context


def test_of_equivalent_classes_only_the_stated_one_is_shown(kb, context_of):
    summary = context_of(f"curate/focus?at={stores.number(kb, term(':ada'))}")["summary"]
    assert [name.term for name in summary.classes] == [term(":Person")]
    facets = context_of(f"curate/group/facets?class={stores.number(kb, term(':Gene'))}")["groups"]
    classes = {line["label"] for line in dict(facets)["Name and class"] if line["kind"] == "class"}
    assert classes == {"Person", "Place"}


def test_the_tree_tells_namesakes_apart(context_of):
    rows = context_of("ontology?q=n")["found"]
    assert {row["name"].term for row in rows if row["has_namesake"]} == {
        term(":Person"),
        term("v1:Person"),
    }


def test_a_knowledge_bases_first_label_counts_at_once(kb, context_of):
    load_data(kb, dataset(':p17 a :Place ; rdfs:label "Quay 4" .'), stores.TESTER)
    number = stores.number(kb, term(":p17"))
    assert context_of(f"curate/focus?at={number}")["summary"].name.label == "Quay 4"
    assert Instance.objects.get(term=kb.base + number).likeness == likeness("_:b", "Quay 9")

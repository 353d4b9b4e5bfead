"""Supplying an import completes a version, and later versions keep it unless they replace it."""

import pytest

from kbstore.queries.knowledge_bases import status
from kbstore.services.curating.undo import undo
from kbstore.services.ontology.imports import supply_import
from narrower.errors import BadInput
from tests import stores
from tests.turtle import dataset, term, triple

MAIN = ":main a owl:Ontology ; owl:imports :agents . :Painter rdfs:subClassOf :Person ."
AGENTS = """:agents a owl:Ontology .
    :Person rdfs:subClassOf :Agent . :Baker rdfs:subClassOf :Person ."""


def start(assume="specific"):
    return stores.create(dataset(MAIN), dataset(":ann a :Painter ."), assume=assume)


def supply(kb, text=AGENTS, name=""):
    return supply_import(kb, stores.files(dataset(text)), stores.TESTER, name)


def standing(kb):
    kb.refresh_from_db()
    return status(kb)["version"], status(kb)["missing_imports"]


def infers(kb, text):
    return triple(text) in stores.triples(kb, inferred=True)


@pytest.mark.parametrize(
    ("assume", "possible"), [("specific", set()), ("open", {triple(":ann a :Baker")})]
)
def test_an_import_is_no_upgrade_and_its_terms_start_as_the_rest_did(db, assume, possible):
    kb = start(assume)
    before = stores.whole(kb)
    assert standing(kb) == (1, [term(":agents")])
    supply(kb)
    assert standing(kb) == (1, [])
    assert infers(kb, ":ann a :Agent")
    assert stores.possible(kb) == possible
    stores.assert_consistent(kb)
    undo(kb, None, stores.TESTER)
    assert (stores.whole(kb), standing(kb)) == (before, (1, [term(":agents")]))


def test_later_versions_keep_it_until_one_replaces_it(db):
    kb = start()
    supply(kb)
    for number in (2, 3):
        stores.upgrade(kb, dataset(MAIN + f":Other{number} a owl:Class ."))
        assert standing(kb) == (number, [])
        assert infers(kb, ":ann a :Agent")
        assert not stores.possible(kb, "refinement")

    stores.upgrade(kb, dataset(MAIN + ":agents a owl:Ontology . :Person rdfs:subClassOf :Being ."))
    assert infers(kb, ":ann a :Being")
    assert not infers(kb, ":ann a :Agent")
    stores.upgrade(kb, dataset(MAIN))
    assert standing(kb) == (5, [term(":agents")])
    stores.assert_consistent(kb)


def test_a_file_that_does_not_name_itself_must_be_said_to_be_the_import(db):
    kb, nameless = start(), ":Person rdfs:subClassOf :Agent ."
    with pytest.raises(BadInput, match="not one of the missing imports"):
        supply(kb, nameless)
    supply(kb, nameless, term(":agents"))
    stores.upgrade(kb, dataset(MAIN + ":Other a owl:Class ."))
    assert standing(kb) == (2, [])
    assert infers(kb, ":ann a :Agent")

"""What a search finds. The same answers are expected of both databases."""

# ruff: noqa: RUF001
import pytest
from django.db import connection

from kbstore.db.text_index import containing
from kbstore.models import SearchBlock
from kbstore.queries.instances.search import search
from kbstore.queries.word_search import nodes_with_words
from kbstore.storage.snapshot import reading
from narrower.rdf.terms import is_literal, local_name
from tests import stores
from tests.turtle import dataset

pytestmark = pytest.mark.django_db

DATA = r"""
:edith rdfs:label "Édith Piaf"@fr . :builder rdfs:label "Builder\u2019s model" .
:street rdfs:label "Große Straße" . :lodz rdfs:label "Łódź" . :moscow rdfs:label "МОСКВА, вид" .
:sage rdfs:label "ΣΟΦΟΣ" . :gauge rdfs:label "CO2温度计" . :book rdfs:label "किताब घर" .
:odd rdfs:label "100% a_b \"quoted\" back\\slash\nnext\u0000line" .
:zoneAirTemp1 a :Thing . :preheat_valve a :Thing . :reheat_valve a :Thing . :co_1 a :Thing .
<http://example.org/caf%C3%A9/12> a :Thing . :Émile a :Thing ; rdfs:label "Zola" .
:work :title [ :mainTitle "Hamilton" ] . :other rdfs:label "Named" ; :title "Hamilton" .
"""


@pytest.fixture
def kb():
    return stores.create(dataset(":Thing a rdfs:Class ."), dataset(DATA))


def found(store, text):
    terms = [row.name.term for row in search(store, text, None, 0, 50).rows]
    return " ".join(sorted(local_name(term) if term[0] == "<" else "_" for term in terms))


def test_case_accents_and_apostrophes_make_no_difference(kb):
    expected = {
        "edith": "edith",
        "ÉDITH pia": "edith",
        "E\u0301dith": "edith",
        "builder's": "builder",
        "BUILDER\u02bcS": "builder",
        "STRASSE": "street",
        "lodz": "lodz",
        "москва": "moscow",
        "σοφος": "sage",
        "温度": "gauge",
        "cafe": "12",
        "zoneair": "zoneAirTemp1",
        "reheat": "preheat_valve reheat_valve",
        "edith model": "",
    }
    with reading(kb) as store:
        assert {text: found(store, text) for text in expected} == expected


def test_what_is_typed_is_only_text(kb):
    with reading(kb) as store:
        for text in ("100%", "a_b", '"quoted"', "back\\slash", "next\0line", "%"):
            assert found(store, text) == "odd", text
        for text in ("e_ith", "ed%", 'edith" OR "piaf', "NEAR(", "edi*", "\u0301 zebra", "\udc80"):
            assert found(store, text) == "", text


def test_an_instance_is_found_by_the_names_that_its_row_shows(kb):
    with reading(kb) as store:
        for text in (":Émile", ":emi", "<http://example.org/Émile>", "example.org/Émile", "zola"):
            assert found(store, text) == "Émile", text
        assert found(store, "example.org/lod") == "lodz"
        assert found(store, "emile") == ""
        assert found(store, "hamilton") == "_ work"


def test_a_filter_takes_whole_words(kb):
    expected = {
        "reheat": {"reheat_valve"},
        "heat": set(),
        "rehe*": {"reheat_valve"},
        "AIR zone": {"zoneAirTemp1"},
        "co": {"co_1"},
        "co2 温度": {"gauge"},
        "Москва": {"moscow"},
        "моск": set(),
        "किताब": {"book"},
        "ताब": set(),
        "100": {"odd"},
        "10": set(),
    }
    with reading(kb) as store:
        for words, names in expected.items():
            terms = store.terms.texts(nodes_with_words(store, words).tolist()).values()
            assert {local_name(term) for term in terms if not is_literal(term)} == names, words


def test_later_terms_are_found_and_those_of_another_knowledge_base_are_not(kb):
    stores.create(dataset(":Thing a rdfs:Class ."), dataset(':x rdfs:label "Zebra" .'), "second")
    stores.load(kb, dataset(':late rdfs:label "Zèbre" .'))
    with reading(kb) as store:
        assert found(store, "zebr") == "late"


def test_the_text_index_of_the_database_is_used(kb):
    if connection.vendor == "postgresql":
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
    plan = containing(SearchBlock.objects.all(), ["edith"]).explain()
    assert "searchblock_by_trigram" in plan or "kbstore_searchindex VIRTUAL TABLE" in plan

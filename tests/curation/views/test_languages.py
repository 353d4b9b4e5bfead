"""Labels follow the reader's languages, then the knowledge base's."""

import pytest

from kbstore.models import KnowledgeBase
from tests import stores
from tests.turtle import dataset, term, triple

OLD = ':Print rdfs:label "print"@en, "Druck"@de, "estampe"@fr .'
NEW = """
    :Etching rdfs:subClassOf :Print ;
        rdfs:label "etching"@en, "Radierung"@de, "eau-forte"@fr, "água-forte"@pt, "gravura"@pt-BR ;
        rdfs:comment "Made with *acid*."@en, "Mit *Säure* gemacht."@de .
"""
DATA = ':quay a :Print ; rdfs:label "The quay"@en ; dct:title "Der Kai"@de, "Le quai"@fr .'


@pytest.fixture
def kb(db):
    kb = stores.create(dataset(OLD), dataset(DATA))
    stores.upgrade(kb, dataset(OLD + NEW))
    return kb


def read(client, kb, path, languages):
    return client.get(f"/kb/{kb.name}/{path}", headers={"Accept-Language": languages})


@pytest.mark.parametrize(
    ("languages", "its_own", "expected"),
    [
        ("", "", ["The quay", "etching", "acid"]),
        ("de-AT,en;q=0.5", "fr", ["Der Kai", "Radierung", "Säure"]),
        ("en;q=0.5,fr", "de", ["Le quai", "eau-forte", "acid"]),
        ("en", "de", ["The quay", "etching", "acid"]),
        ("ja", "de", ["Der Kai", "Radierung", "Säure"]),
        ("ja,de;q=0", "", ["The quay", "etching", "acid"]),
        ("pt-BR", "", ["The quay", "gravura"]),
        ("pt-PT", "", ["água-forte"]),
        ("no such header;;", "fr", ["Le quai"]),
    ],
)
def test_pages_and_worksheets_follow_them(kb, admin_client, languages, its_own, expected):
    KnowledgeBase.objects.update(language=its_own)
    at = stores.number(kb, term(":quay"))
    page = read(admin_client, kb, f"curate/focus?at={at}", languages).text
    assert [text for text in expected if text not in page] == []
    assert "*" not in page
    sheet = read(admin_client, kb, "data/worksheet?format=csv", languages).getvalue().decode()
    assert [text for text in expected[:2] if text not in sheet] == []


def test_a_term_is_found_by_its_name_in_any_language(kb, admin_client):
    for name in ("etching", "radierung", "eau-forte"):
        assert "Radierung" in read(admin_client, kb, f"ontology?q={name}", "de").text


def test_the_history_is_written_in_the_knowledge_bases_language(kb, admin_client):
    form = {"votes_needed": 1, "language": "DE"}
    admin_client.post(f"/kb/{kb.name}/settings/general", form)
    at, etching = (stores.number(kb, term(name)) for name in (":quay", ":Etching"))
    answer = admin_client.post(
        f"/kb/{kb.name}/curate/focus?at={at}",
        {"do": f"accept {etching}-0"},
        headers={"Accept-Language": "fr"},
    )
    assert answer.context["outcome"].message.startswith("Accepted “Radierung” for Der Kai")
    assert stores.decide(kb, "accept", triple(":quay rdf:type :Etching")) is None


def test_what_is_no_language_tag_is_refused(kb, admin_client):
    form = {"votes_needed": 1, "language": "German"}
    answer = admin_client.post(f"/kb/{kb.name}/settings/general", form)
    assert answer.status_code == 422
    assert "not a language tag" in answer.text

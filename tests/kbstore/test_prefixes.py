"""A prefix that data and ontology declare differently keeps each door's meaning, with a warning."""

import warnings

import pytest

from kbstore import models
from narrower import KnowledgeBase
from tests import stores

ONTOLOGY = """@prefix ex: <http://ontology.example/> . @prefix : <http://ontology.example/> .
ex:Painting <http://www.w3.org/2000/01/rdf-schema#subClassOf> ex:Work ."""
DATA = """@prefix ex: <http://data.example/> . @prefix : <http://data.example/> .
ex:x a <http://ontology.example/Work> ."""
WARNING = "The prefix ex: stands for <http://ontology.example/> in the ontology"


@pytest.fixture
def files(tmp_path):
    for name, text in (("ontology.ttl", ONTOLOGY), ("data.ttl", DATA)):
        (tmp_path / name).write_text(text)
    return tmp_path / "ontology.ttl", tmp_path / "data.ttl"


def test_the_library_takes_the_datas_and_warns_when_it_is_used(files):
    with warnings.catch_warnings(action="error"):
        kb = KnowledgeBase(*files)
        assert kb.standing(":x", "a", "http://ontology.example/Work") == "certain"
    with pytest.warns(UserWarning, match=WARNING):
        assert kb.standing("ex:x", "a", "http://ontology.example/Work") == "certain"


def test_the_store_takes_the_ontologys_and_warns_at_each_load(files, cli):
    ontology, data = files
    created = cli("kb", "create", "art", "--schema", ontology, "--data", data)
    assert created.output.count("The prefix") == 1
    assert WARNING in created.output
    cli("kb", "state", "art", ":x", "a", "ex:Painting")
    stated = stores.triples(models.KnowledgeBase.objects.get(name="art"))
    assert "<http://ontology.example/Painting>" in {class_ for _, _, class_ in stated}
    data.write_text(DATA.replace("ex:x", "ex:y"))
    assert WARNING in cli("kb", "add", "art", data).output

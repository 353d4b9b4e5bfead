"""Which file a new one replaces, and what an admin is told."""

import pytest

from narrower import KnowledgeBase
from narrower.checks import wrong_files
from narrower.errors import BadInput
from narrower.schema.modules import Module
from narrower.schema.ontology import Ontology
from narrower.schema.replacing import Replacement
from tests.thesauri import ontology, turtle


def classes(names, space=":"):
    return "".join(f"{space}{name} rdfs:subClassOf :Thing ." for name in names)


def concepts(numbers):
    return "".join(f"c:{number} skos:broader c:top ." for number in numbers)


CURRENT = {
    "model": "<https://example.org/model/> a owl:Ontology ." + classes("ABCDEFGHIJKL"),
    "extension": ":A a owl:Class . :B a owl:Class . :X rdfs:subClassOf :A .",
    "subjects": concepts(range(10)),
    "french": 'c:1 skos:prefLabel "un"@fr . c:2 skos:prefLabel "deux"@fr .',
}


def modules(texts):
    return [Module(name, turtle(text)) for name, text in texts.items()]


@pytest.mark.parametrize(
    ("text", "replaced"),
    [
        ("<http://example.org/model> a owl:Ontology ." + classes("YZ"), ["model"]),
        ("<urn:renamed> a owl:Ontology ." + classes("ABCDEFGZ"), ["model"]),
        (concepts(range(2, 500)), ["subjects"]),
        (concepts(range(3)), ["subjects"]),
        (":A a owl:Class . :B a owl:Class . :X rdfs:subClassOf :B .", ["extension"]),
        ('c:1 skos:prefLabel "une"@fr . c:2 skos:prefLabel "deux"@fr .', ["french"]),
        (concepts(range(8, 20)), []),
        (":C a owl:Class . :D a owl:Class . :Y rdfs:subClassOf :C, :D .", []),
        (
            "<urn:new> a owl:Ontology ; owl:imports <https://example.org/model/> ."
            "<https://example.org/model/> a owl:Ontology ." + classes("Y"),
            [],
        ),
    ],
)
def test_a_file_replaces_the_one_with_its_iri_or_else_with_most_of_its_terms(text, replaced):
    found = Replacement.of(modules(CURRENT), modules({"new": text}))
    assert [module.name for module in found.replaced] == replaced
    expected = ["new" if name in replaced else name for name in CURRENT] + ["new"] * (not replaced)
    assert [module.name for module in found.modules()] == expected


def test_nothing_is_lost_to_an_empty_file_or_to_files_that_were_stored_as_one():
    with pytest.raises(BadInput, match="empty holds no statement"):
        Ontology.after(Replacement.of(modules(CURRENT), modules({"empty": ""}), "model"))
    with pytest.raises(BadInput, match=r"no file named other\. It has model, extension"):
        Replacement.of(modules(CURRENT), modules({"new": classes("A")}), "other")
    both = [Module("a.ttl, b.ttl", turtle(classes("ABCDE") + concepts(range(3))), files=2)]
    with pytest.raises(BadInput, match="Upload the whole ontology once"):
        Ontology.after(Replacement.of(both, modules({"b": concepts(range(12))})))
    assert len(Ontology.after(Replacement.of(both, modules({"c": classes("Z")}))).modules) == 2


def test_the_files_blank_nodes_stay_apart():
    restricted = ":{} rdfs:subClassOf _:r . _:r owl:onProperty :{} ."
    whole = Ontology.of(
        modules({"a": restricted.format("A", "p"), "b": restricted.format("B", "q")})
    )
    assert len({s for s, _, _, _ in whole.dataset if s.startswith("_:")}) == 2


def library(assume="specific"):
    files = [turtle(classes("AB")), turtle(concepts(range(3)))]
    return KnowledgeBase(files, turtle(":x a :A ; dct:subject c:1 ."), assume=assume)


def offered(kb):
    return {possibility.object[-2] for possibility in kb.possible() if "#type" in possibility[1]}


def test_only_a_new_version_of_a_file_brings_news():
    kb = library()
    new = [turtle(classes("AB") + ":N rdfs:subClassOf :A ."), turtle(":E rdfs:subClassOf :A .")]
    kb.upgrade(new, keep_others=True)
    assert offered(kb) == {"N"}
    extension = turtle(":E rdfs:subClassOf :A . :F rdfs:subClassOf :A .")
    kb.upgrade(extension, keep_others=True, direct=True)
    assert offered(kb) == {"N", "F"}


def test_an_added_file_starts_open_if_the_knowledge_base_did():
    kb = library("open")
    kb.upgrade(turtle(":E rdfs:subClassOf :A ."), keep_others=True)
    assert "E" in offered(kb)


@pytest.mark.parametrize(
    ("text", "keep_others", "expected"),
    [
        (concepts(range(9)), False, "drops a file, though the data uses 1 of its terms"),
        (classes("AB", "c:"), True, "has most of that file's terms under another namespace"),
        (concepts(range(2, 9)), True, "which defines 1 of its terms too"),
        (":y a :A .", True, "defines no class, no property and no concept"),
    ],
)
def test_an_upload_that_seems_a_mistake_is_pointed_out(text, keep_others, expected):
    assert expected in library().preview(turtle(text), keep_others=keep_others).describe()


@pytest.mark.parametrize(
    ("schema", "data", "doubt"),
    [
        (concepts(range(3)), ":x a :Work ; dct:subject c:1 .", ""),
        (concepts(range(3)), ":x dct:subject c:1, c:own . c:own skos:broader c:1 .", ""),
        (classes("A") + concepts(range(3)), ":x a :Work ; dct:subject c:1 .", ""),
        (
            concepts(range(3)),
            ":x a :Work ; dct:subject :other .",
            "none of the ontology's concepts",
        ),
        (":x dct:subject c:1 .", concepts(range(3)), "seem to be swapped"),
        (concepts(range(3)), concepts(range(3)), "the ontology itself"),
        (concepts(range(3)), concepts(range(30)), "a version of the ontology's thesaurus"),
    ],
)
def test_a_thesaurus_alone_is_an_ontology(schema, data, doubt):
    found = wrong_files.about_creation(ontology(schema), turtle(data))
    assert [doubt in sentence for sentence in found] == [True] * bool(doubt)


def test_open_is_not_proposed_for_the_terms_of_an_added_file():
    kb = KnowledgeBase(turtle(classes("A")), turtle(":x a :A, :E ."))
    extension = ":E rdfs:subClassOf :A ."
    assert [step.action for step in kb.plan(turtle(classes("A") + extension)).steps] == ["open"]
    assert not kb.plan(turtle(extension), keep_others=True).steps

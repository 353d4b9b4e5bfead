"""Labels and definitions, as thesauri give them."""

import pytest

from narrower.rdf.vocabulary import RDFS, SKOS
from narrower.schema.glossary import preferred_text
from narrower.schema.ontology import Usage
from tests.thesauri import concept, ontology

PRINTS = concept("prints")


def glossary(text):
    read = ontology(text)
    return read.glossary(read.schema(Usage()))


DESCRIBED = """
c:prints a skos:Concept ; skos:notation "41D2" ;
  skos:prefLabel "prints"@en, "estampes"@fr, "gravuras"@pt, "estampas"@pt-BR ;
  skos:altLabel "impressions"@en, "gravures"@fr ; skos:hiddenLabel "prnts"@en ;
  skos:definition "Made from a matrix."@en, "Tirées d'une matrice."@fr ;
  skos:scopeNote "Not for photographs."@en .
"""


def test_every_name_in_every_language_is_kept():
    entry = glossary(DESCRIBED)[PRINTS]
    assert (entry.label, entry.definition) == ("prints", "Made from a matrix.")
    assert (entry.note, entry.hidden) == ("Not for photographs.", ("prnts",))
    assert set(entry.synonyms) == {
        *("estampes", "gravuras", "estampas", "impressions", "gravures", "prnts")
    }
    assert entry.translations["fr"] == ("estampes", "Tirées d'une matrice.", ("gravures",), "")
    assert glossary(DESCRIBED).code(PRINTS) == "41D2"


@pytest.mark.parametrize(
    ("languages", "label", "definition"),
    [
        (["fr-CA"], "estampes", "Tirées d'une matrice."),
        (["pt-BR", "fr"], "estampas", "Tirées d'une matrice."),
        (["pt"], "gravuras", "Made from a matrix."),
        (["de"], "prints", "Made from a matrix."),
    ],
)
def test_a_reader_gets_the_first_of_their_languages_that_has_a_text(languages, label, definition):
    entry = glossary(DESCRIBED).in_languages(languages)[PRINTS]
    assert (entry.label, entry.definition) == (label, definition)
    assert {label, *entry.synonyms} >= {"prints", "estampes"}
    assert label not in entry.synonyms


def test_skos_xl_labels_and_notes_that_are_nodes_are_read():
    entry = glossary("""
        c:prints skos:broader c:works ; xl:prefLabel c:l1 ;
          xl:altLabel [ xl:literalForm "impressions"@en ] ;
          xl:hiddenLabel [ xl:literalForm "prnts" ] ;
          skos:scopeNote [ rdf:value "Made from a matrix."@en ] ; skos:definition c:elsewhere .
        c:l1 a xl:Label ; xl:literalForm "prints"@en .
    """)[PRINTS]
    assert (entry.label, entry.definition, entry.note) == ("prints", "Made from a matrix.", "")
    assert (entry.synonyms, entry.hidden) == (("impressions", "prnts"), ("prnts",))


def test_a_concept_with_no_label_goes_by_the_end_of_its_iri():
    assert glossary("c:oil_paint skos:broader c:paint .").label(concept("oil_paint")) == "oil paint"


def test_the_readers_language_counts_for_more_than_the_property():
    about = {SKOS.prefLabel: ['"prints"@en'], RDFS.label: ['"estampes"@fr']}
    texts = [preferred_text(about, list(about), wanted) for wanted in ([], ["fr"], ["de"])]
    assert texts == ["prints", "estampes", "prints"]

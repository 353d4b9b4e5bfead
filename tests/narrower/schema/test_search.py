"""What the words that someone types find."""

import pytest

from narrower.schema.glossary import Glossary, GlossaryEntry
from narrower.schema.search import Search

TERM = "<http://example.org/E22_Made_Object>"
GLOSSARY = Glossary({TERM: GlossaryEntry("Builder\u2019s modèle", "", ("Half hull",))})


@pytest.mark.parametrize(
    "text",
    ["", "MODELE builder's", "hull", "e22", "made obj", "http://example.org/E22_Made_Object"],
)
def test_a_term_is_found_by_any_of_its_names(text):
    assert Search(text).finds(TERM, GLOSSARY)


@pytest.mark.parametrize("text", ["hull ship", "example"])
def test_every_word_must_be_in_a_name(text):
    assert not Search(text).finds(TERM, GLOSSARY)

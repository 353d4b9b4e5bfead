import pytest
from hypothesis import given

from narrower.errors import BadInput
from narrower.rdf.names import parse_term, shorten
from narrower.rdf.vocabulary import OWL, RDF, XSD
from tests.narrower.rdf.strategies import seeded, terms

PREFIXES = {"e": "http://e.org/", "": "http://e.org/pots/", "http": "never:"}


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("a", RDF.type),
        (" owl:Thing ", OWL.Thing),
        (":vase", "<http://e.org/pots/vase>"),
        (r"e:a\/b", "<http://e.org/a/b>"),
        ("http://e.org/a b", "<http://e.org/a b>"),
        ("urn:isbn:1", "<urn:isbn:1>"),
        ("mailto:jo@e.org", "<mailto:jo@e.org>"),
        (r"<http://e.org/\u00E9>", "<http://e.org/é>"),
        ('"007"^^xsd:integer', f'"007"^^{XSD.integer}'),
        ('"x"^^xsd:string', '"x"'),
        (r'"\uD83D\uDE00"@EN', '"😀"@en'),
    ],
)
def test_ways_to_write_a_term(text, term):
    assert parse_term(text, PREFIXES) == term


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("crm:E21_Person", "The prefix crm: in crm:E21_Person is not known"),
        ("Person", "not a term"),
        ("<http://e.org/a", "not a term"),
        ('"x"^^_:b', "not a term"),
        ("e:a\nb", "not a term"),
        ("e:a\0", "not a term"),
        (r'"\uD83D"', "stands for no character"),
        (r'"\UFFFFFFFF"', "stands for no character"),
        ("e:caf\udce9", "not text"),
    ],
)
def test_what_is_no_term(text, cause):
    with pytest.raises(BadInput, match=cause):
        parse_term(text, PREFIXES)


@pytest.mark.parametrize(
    ("term", "short"),
    [
        ("<http://e.org/pots/vase>", ":vase"),
        ("<http://e.org/a/b>", "<http://e.org/a/b>"),
        ("<http://e.org/etc.>", "<http://e.org/etc.>"),
        (f'"5"^^{XSD.int}', '"5"^^xsd:int'),
    ],
)
def test_shorten(term, short):
    assert shorten(term, PREFIXES) == short


@seeded(200)
@given(terms)
def test_every_term_is_understood_as_it_is_printed(term):
    assert parse_term(term, {}) == parse_term(shorten(term, PREFIXES), PREFIXES) == term

import pytest

from narrower.rdf.terms import is_blank, value_of
from tests.narrower.rdf.files import read_content, refusal_of
from tests.narrower.rdf.reading.samples import RDF_XML, rdf_xml


def object_in(body):
    [(_, _, object_)] = read_content(rdf_xml(body)).triples()
    return object_


def test_a_file_cut_anywhere_is_refused():
    for length in range(RDF_XML.index("<rdf:RDF"), len(RDF_XML) - 1, 7):
        assert "cut short" in refusal_of(RDF_XML[:length])


def test_errors_of_xml_and_of_rdf_have_their_line():
    assert "line 4: the XML is broken: mismatched tag" in refusal_of(rdf_xml("<p>x"))
    two_line_tag = '<p\n  rdf:resource="o:o"/>\n<rdf:Description/>'
    assert refusal_of(rdf_xml(two_line_tag)).startswith("upload, line 5: ")


def test_an_xml_literal_declares_only_the_namespaces_that_it_uses():
    content = '<b y="2" xmlns:unused="u:u" x="1"><i/>&amp;</b>'
    term = object_in(f'<p rdf:parseType="Literal">{content}</p>')
    assert value_of(term) == '<b xmlns="http://e.org/" x="1" y="2"><i></i>&amp;</b>'


@pytest.mark.parametrize(
    ("body", "term"),
    [
        ('<p xml:lang="en_US">x</p>', '"x"@en-us'),
        ('<p xml:lang="">x</p>', '"x"'),
        ("<p> </p>", '" "'),
        ("<p>a\r\nb&#13;</p>", '"a\\nb\\r"'),
    ],
)
def test_literals(body, term):
    assert object_in(body) == term


def test_an_external_entity_is_never_opened(tmp_path):
    (other := tmp_path / "other.txt").write_text("private")
    doctype = f'<!DOCTYPE rdf:RDF [<!ENTITY other SYSTEM "{other.as_uri()}">]>'
    assert "defined in another file" in refusal_of(rdf_xml("<p>&other;</p>", doctype))


@pytest.mark.parametrize(
    "body",
    [
        "<p>a<!-- b -->c</p>",
        "<p> <!-- b -->c <!-- d --> </p>",
        "<p>a<?b?>c</p>",
        "<p> </p><q/><r>\n</r>",
        "<p>a &amp; &#x20;&#13;&#233; &lt;&gt;&quot;&apos; ></p>",
        "<p>a<![CDATA[<b>]]></p>",
        "<p>a\r\nb\rc</p>",
        '<p rdf:value="a\n\tb"/>',
        "<p rdf:value='a&#10;\"&amp;'/>",
        '<p rdf:parseType="Literal"><b/></p>',
        '<p rdf:parseType="Resource"><!-- a --> <q xml:lang="EN">b</q></p>',
        '<p rdf:parseType="Collection"><A rdf:about="a"/> <!-- a --> <B/></p>',
        '<x:p xmlns:x="http://x.org/a&amp;b#" xml:base="http://y.org/" rdf:resource="c"/>',
    ],
)
def test_a_file_is_read_alike_with_a_copy_and_without(body):
    """One with a DOCTYPE is always copied."""
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    direct, copied = (
        read_content(rdf_xml(body, declaration + doctype)) for doctype in ("", "<!DOCTYPE rdf:RDF>")
    )
    assert canonical(direct) == canonical(copied)
    assert direct.prefixes == copied.prefixes


def canonical(dataset):
    return sorted(tuple("_" if is_blank(term) else term for term in quad) for quad in dataset)

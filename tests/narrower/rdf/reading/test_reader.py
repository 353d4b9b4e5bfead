import bz2
import gzip
import io
import lzma
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.names import parse_term
from narrower.rdf.reading import read
from tests.narrower.rdf.files import read_content, refusal_of, upload, zipped
from tests.narrower.rdf.reading.samples import OBO, RDF_XML, SAMPLES, TRIPLES, TURTLE, rdf_xml
from tests.narrower.rdf.strategies import damaged, seeded

SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no bom": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank first line": lambda text: f"\n{text}".encode(),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
    "zip": lambda text: zipped({"data.owl": text, "__MACOSX/._data.owl": b"\0\5\0\0\0"}),
}


@pytest.mark.parametrize("syntax", SAMPLES)
def test_every_syntax_gives_the_same_triples_however_it_is_saved(syntax):
    for way, save in SAVED_AS.items():
        assert read_content(save(SAMPLES[syntax]), "data.owl").triples() == TRIPLES, way


@pytest.mark.parametrize(
    ("declared", "actual"), [("ISO-8859-1", "latin-1"), ("UTF-16", "utf-16"), ("UTF-16", "utf-8")]
)
def test_xml_may_declare_its_encoding(declared, actual):
    dataset = read_content(RDF_XML.replace("?>", f' encoding="{declared}"?>').encode(actual))
    assert (dataset.triples(), dataset.warnings) == (TRIPLES, ())


def test_a_guess_at_the_encoding_is_reported_and_a_mixture_refused():
    assert "Windows-1252" in read_content(TURTLE.encode("cp1252")).warnings[0]
    assert "line 6: the text is not valid UTF-8" in refusal_of(TURTLE.encode() + b"# caf\xe9\n")


def test_a_carriage_return_among_line_feeds_is_data():
    assert '"a\\r\\nb"' in read_content('<s:s> <p:p> """a\r\nb""" .\n').terms


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED_AS["gzip"](TURTLE))))
    assert read("-").triples() == TRIPLES


@pytest.mark.parametrize("syntax", ["n-quads", "trig", "trix"])
def test_named_graphs_are_kept(syntax):
    assert {quad[3] for quad in read_content(SAMPLES[syntax])} == {"<http://e.org/g>"}


@pytest.mark.parametrize("syntax", ["turtle", "rdf-xml", "json-ld"])
def test_prefixes_are_kept(syntax):
    assert read_content(SAMPLES[syntax]).prefixes["e"] == "http://e.org/"


def test_invalid_iris_are_kept_in_one_spelling_and_reported():
    dataset = read_content(r'<a:a b> <a:\u0009\u003E> "x"^^<a:\u000A> .')
    assert dataset.triples() == {("<a:a b>", r"<a:\u0009\u003E>", r'"x"^^<a:\u000A>')}
    assert dataset.warnings[0].startswith("upload has 2 invalid IRIs, kept as written: <a:a b>")


@pytest.mark.parametrize("text", ["<#a> <p:p> <o:o> .", "<#a> <p:p> <o:o> <g:g> ."])
def test_relative_iris_resolve_against_the_base_and_never_the_path(text):
    assert "<https://narrower.invalid/#a>" in read_content(text).terms
    assert "1 relative IRI" in read_content(text).warnings[0]
    assert "<http://e.org/x#a>" in read_content(text, base="http://e.org/x").terms
    assert "base must be a whole IRI" in refusal_of(text, base="x")


def test_blank_labels_are_kept_and_anonymous_nodes_get_the_same_ones_each_time():
    like_the_parsers_own = "_:" + "ab12" * 8
    dataset = read_content(f"[] <p:p> _:b1, [], {like_the_parsers_own} .")
    assert dataset.terms.texts == ["", "_:b2", "<p:p>", "_:b1", "_:b3", like_the_parsers_own]


def test_sources_are_merged_with_their_blank_nodes_apart():
    with upload("_:x <p:p> <o:o> . <s:s> <p:p> <o:o> .") as file:
        dataset = read(file, file)
    assert sorted(quad[0] for quad in dataset) == ["<s:s>", "_:b1", "_:x"]


def test_a_dataset_is_a_source_and_is_left_as_it_was():
    given_dataset = Dataset.of([("<s:s>", "<p:p>", "<o:o>")])
    given_dataset.terms["<unused:term>"]
    with upload(TURTLE) as file:
        merged = read(given_dataset, file)
    assert merged.triples() == TRIPLES | given_dataset.triples()
    assert "<unused:term>" not in merged.terms
    assert len(given_dataset.terms) == 5


def test_an_archive_gives_all_its_rdf_and_names_the_rest():
    others = {"README.md": "Read me.", "catalog.xml": '<?xml version="1.0"?><catalog/>'}
    dataset = read_content(zipped({"a.ttl": TURTLE, "b.nt": "<s:s> <p:p> <o:o> .", **others}))
    assert len(dataset) == 3
    assert "README.md, catalog.xml" in dataset.warnings[0]
    assert "holds no RDF file" in refusal_of(zipped(others))
    assert "upload/b.nt, line 1" in refusal_of(zipped({"a.ttl": TURTLE, "b.nt": "<s:s> oops"}))


def test_an_empty_file_is_valid_but_reported():
    assert read_content("").warnings == ("upload holds no statements.",)


def test_progress_rises_and_can_stop_the_read():
    seen = []
    with upload(RDF_XML, "a") as first, upload(TURTLE, "b") as second:
        read(first, second, progress=lambda stage, done: seen.append((stage, done)))
        with pytest.raises(ZeroDivisionError):
            read(first, progress=lambda stage, done: 1 / 0)
    assert seen == sorted(seen)
    assert seen[-1] == ("Reading b", 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TURTLE + "e:a e:b nope:c .", "data.ttl, line 6: The prefix nope: has not been declared"),
        (SAMPLES["n-quads"] + "<s:s> <p:p> .", "data.ttl, line 3: "),
        (TURTLE[:-3], "line 5: the file ends in the middle of a statement"),
        (TURTLE.replace("^^", "^"), "line 5: "),
        ("<s:s> <p:p> <<( <s:s> <p:p> 1 )>> .", "RDF 1.2 triple terms"),
        ("subject,predicate,object\n", "does not look like RDF"),
        ("<!DOCTYPE html><title>404 Not Found</title>", "a web page (“404 Not Found”)"),
        ('<?xml version="1.0"?><Error><Code>Denied</Code></Error>', "XML with the root <Error>"),
        ("<h1>Forbidden</h1>", "a web page"),
        ('{"message": "Not Found"}', "JSON with no @context"),
        (SAMPLES["json-ld"][:-20], "cut short"),
        (b"%PDF-1.7", "not a text file"),
        (gzip.compress(TURTLE.encode())[:-9], "cut short"),
        (zipped({"a.ttl": TURTLE})[:-30], "cut short"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (rdf_xml('<p xml:lang="see note">x</p>'), "'see note' is not a language tag"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_a_refusal_names_the_file_the_line_and_the_cause(content, message):
    assert message in refusal_of(content, "data.ttl")


def test_n3_rules_are_refused():
    assert "N3 rules" in refusal_of("{ ?x a <c:a> } => { ?x a <c:b> } .", "rules.n3")


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("missing.ttl", "no such file"),
        (".", "a folder"),
        ("https://e.invalid/a", "fetches nothing"),
    ],
)
def test_what_cannot_be_opened(path, cause):
    with pytest.raises(BadInput, match=cause):
        read(path)


def test_slow_libraries_are_not_imported_until_they_are_needed():
    code = "import sys, narrower.rdf.reading, narrower.tables; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"rdflib", "openpyxl"} & set(modules)


GOOD_FILES = [text.encode() for text in (*SAMPLES.values(), OBO)]
GOOD_FILES += [save(TURTLE) for save in SAVED_AS.values()]


@seeded(300)
@given(st.sampled_from(GOOD_FILES).flatmap(damaged))
def test_a_damaged_file_gives_well_spelled_terms_or_a_refusal_that_names_it(content):
    try:
        outcome = read_content(content)
    except BadInput as refusal:
        outcome = refusal
    if isinstance(outcome, BadInput):
        assert str(outcome).startswith("upload")
        assert "\n" not in str(outcome)
    else:
        assert all(parse_term(term, {}) == term for term in outcome.terms if term)

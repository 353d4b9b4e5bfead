import gzip

import pytest

from narrower.errors import BadInput
from narrower.rdf.reading import Limits, read_isolated
from tests.narrower.rdf.files import read_content, refusal_of, upload, zipped
from tests.narrower.rdf.reading.samples import RDF_XML, TURTLE, rdf_xml

ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
DOCTYPE = f'<!DOCTYPE rdf:RDF [<!ENTITY e0 "{"ha" * 50}">{ENTITIES}]>'
TEN_GIGABYTES = gzip.compress(b" " * 10**6) * 10**4


def nested_json(depth):
    return '{"p:p":' * depth + "1" + "}" * depth


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(RDF_XML[:-12], "cut short", id="truncated"),
        pytest.param("<html><body>Bad gateway</body></html>", "web page", id="error page"),
        pytest.param(rdf_xml("<p>&e12;</p>", DOCTYPE), "entities expand", id="entities"),
        pytest.param(TEN_GIGABYTES, "NARROWER_MAX_EXPANSION", id="bomb"),
        pytest.param(nested_json(100_000), "NARROWER_MAX_NESTING", id="deep JSON"),
    ],
)
def test_refused_for_its_own_cause_under_a_memory_cap(content, cause):
    with upload(content) as file, pytest.raises(BadInput, match=cause):
        read_isolated(file, limits=Limits(memory_bytes=1500 * 2**20))


def test_entities_count_in_attributes_and_not_where_they_are_unused():
    assert "entities expand" in refusal_of(rdf_xml('<p rdf:resource="&e12;"/>', DOCTYPE))
    assert len(read_content(rdf_xml("<p>x</p>", f"<!-- {DOCTYPE} -->{DOCTYPE}"))) == 1


def test_expansion_is_counted_across_layers():
    assert "expands to over 200 times" in refusal_of(zipped({"a.gz": TEN_GIGABYTES}))


@pytest.mark.parametrize(
    "content",
    [
        "[" * 100_000,
        rdf_xml('<p rdf:parseType="Resource">' * 2000 + "</p>" * 2000),
        "<s:s> <p:p> " + "<<( <s:s> <p:p> " * 50_000 + "1" + " )>>" * 50_000 + " .",
    ],
    ids=["JSON", "XML", "triple terms"],
)
def test_nesting(content):
    assert "nested more than 1,000 levels" in refusal_of(content)


def test_nesting_up_to_the_limit_is_read():
    assert len(read_content(nested_json(Limits().nesting))) == Limits().nesting


def test_a_literal_too_long_for_the_parser_itself():
    assert "over 16 MB" in refusal_of(f'<s:s> <p:p> "{"x" * 17 * 2**20}" .')


@pytest.mark.parametrize("variable", ["NARROWER_MAX_FILE_BYTES", "NARROWER_MAX_LITERAL_LENGTH"])
def test_limits_come_from_the_environment_and_name_their_variable(variable, monkeypatch):
    monkeypatch.setenv(variable, "20")
    assert f"{variable} raises it" in refusal_of(TURTLE)
    monkeypatch.setenv(variable, "plenty")
    assert f"{variable} must be a whole number" in refusal_of(TURTLE)

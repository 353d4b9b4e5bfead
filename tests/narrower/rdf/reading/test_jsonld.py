import json

import pytest

from narrower.rdf.reading import MissingContext
from tests.narrower.rdf.files import read_content, refusal_of

ADDRESS = "https://contexts.invalid/main.jsonld"


def document(context, **properties):
    return json.dumps({"@context": context, "@id": "http://e.org/s", **properties})


def facts(content, **options):
    return {triple[1:] for triple in read_content(content, **options).triples()}


@pytest.fixture
def supply(tmp_path):
    def supply(context):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.json"
        path.write_text(json.dumps({"@context": context}))
        return path

    return supply


@pytest.mark.parametrize("address", ["http://schema.org", "https://schema.org/"])
def test_the_context_of_schema_org_is_understood_offline(address):
    content = document(address, type="Person", name="Jo", url="http://jo.org", birthDate="1970")
    assert facts(content) == {
        ("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "<http://schema.org/Person>"),
        ("<http://schema.org/name>", '"Jo"'),
        ("<http://schema.org/url>", "<http://jo.org>"),
        ("<http://schema.org/birthDate>", '"1970"^^<http://schema.org/Date>'),
    }


@pytest.mark.parametrize(
    "context",
    [ADDRESS, [{}, ADDRESS], {"@import": ADDRESS}, {"u": {"@id": "t:t", "@context": ADDRESS}}],
)
def test_any_other_context_is_named_and_can_be_supplied(context, supply):
    content = document(context, **{"t:t": "x"})
    with pytest.raises(MissingContext, match=ADDRESS) as missing:
        read_content(content)
    assert missing.value.url == ADDRESS
    assert facts(content, contexts={ADDRESS: supply({})}) == {("<t:t>", '"x"')}


def test_a_supplied_context_may_name_another(supply):
    contexts = {
        ADDRESS: supply("more.jsonld"),
        "https://contexts.invalid/more.jsonld": supply({"p": "http://e.org/p"}),
    }
    assert facts(document(ADDRESS, p="x"), contexts=contexts) == {("<http://e.org/p>", '"x"')}


def test_a_context_that_names_itself_is_refused(supply):
    assert "itself" in refusal_of(document(ADDRESS), contexts={ADDRESS: supply(ADDRESS)})


def test_a_local_context_is_not_opened_unless_it_is_supplied(supply):
    with pytest.raises(MissingContext):
        read_content(document(supply({}).as_uri()))


def test_keys_with_no_meaning_are_left_out_and_named():
    dataset = read_content(document({"p": "e:p"}, p="x", colour="red"))
    assert len(dataset) == 1
    assert "'colour'" in dataset.warnings[0]


def test_an_error_below_a_context_has_its_own_line():
    assert "line 4: " in refusal_of('{"@context":\n[\n"http://schema.org"],\n"name" "Jo"}')

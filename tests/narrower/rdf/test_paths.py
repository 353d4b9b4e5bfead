import pytest

from narrower.errors import BadInput
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import iri, local_name

ABOUT, NOTE = iri("http://example.org/a/about"), iri("http://example.org/a/note")


@pytest.mark.parametrize(
    "path",
    [Path.of(NOTE), Path.of(Step(ABOUT, inverse=True), NOTE), Path.of(iri("urn:x:a b/^<c>"), NOTE)],
)
def test_the_text_gives_the_path_back(path):
    assert Path.parse(path.text) == path


def test_prefixed_names_are_read():
    path = Path.parse("^ex:about / ex:note", {"ex": "http://example.org/a/"})
    assert path == Path.of(Step(ABOUT, inverse=True), NOTE)


def test_a_path_reads_as_labels():
    readable = Path.of(Step(ABOUT, inverse=True), NOTE).readable(local_name)
    assert readable == "linked from (about) \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} note"


def test_a_path_follows_a_rename():
    path = Path.of(Step(ABOUT, inverse=True)).renamed({ABOUT: NOTE}.get)
    assert path == Path.of(Step(NOTE, inverse=True))


@pytest.mark.parametrize("text", ["", "^", f"{NOTE}/{NOTE}/{NOTE}", '"note"', "_:b", "no:note"])
def test_what_is_no_path_is_refused(text):
    with pytest.raises(BadInput):
        Path.parse(text)

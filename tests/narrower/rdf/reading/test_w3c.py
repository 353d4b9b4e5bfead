"""The W3C's RDF 1.1 syntax tests, each read with the base IRI that its manifest assumes."""

import tarfile
from pathlib import Path

import pyoxigraph as ox
import pytest

from narrower.errors import BadInput
from narrower.rdf.graph import Graph
from narrower.rdf.reading import read
from narrower.rdf.terms import local_name, value_of
from narrower.rdf.vocabulary import RDF, Namespace
from tests.narrower.rdf.strategies import canonical, parsed
from tests.shared import DATA, needs_shared

pytestmark = needs_shared

MANIFEST = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SUITES = ["rdf-n-quads", "rdf-n-triples", "rdf-trig", "rdf-turtle", "rdf-xml"]


def in_both(*names):
    return [f"nt-syntax-bad-{name}.{extension}" for name in names for extension in ("nt", "nq")]


READ_LENIENTLY = {
    "An invalid IRI is kept and reported, since real collections have them": [
        *in_both("uri-01"),
        "trig-syntax-bad-uri-01.trig",
        "turtle-syntax-bad-uri-01.ttl",
        *(f"trig-syntax-bad-uri-escape-0{number}.trig" for number in (1, 2, 3, 4)),
        *(f"turtle-syntax-bad-uri-escape-0{number}.ttl" for number in (1, 2, 3, 4)),
    ],
    "A relative IRI is resolved against the base, in every syntax": [
        *in_both("uri-06", "uri-07", "uri-08", "uri-09"),
        "nq-syntax-bad-uri-01.nq",
    ],
    "The syntax is told from the content, and this is valid Turtle": in_both(
        *("base-01", "prefix-01", "struct-01", "num-01", "num-02", "num-03"),
        *("string-02", "string-03", "string-04", "string-05"),
    ),
    "The syntax is told from the content, and this is valid TriG or N-Quads": [
        "trig-syntax-bad-struct-03.trig",
        "turtle-syntax-bad-struct-01.ttl",
        "turtle-syntax-bad-struct-03.ttl",
    ],
    "A \\u escape in a prefixed name has only one possible meaning": [
        "trig-syntax-bad-pname-03.trig",
        "turtle-syntax-bad-pname-03.ttl",
    ],
    "An rdf:ID that is used twice describes one resource twice": [
        "rdfms-difference-between-ID-and-about/error1.rdf"
    ],
}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("w3c")
    with tarfile.open(DATA / "w3c/rdf11-syntax-tests.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def cases(folder: Path, *, negative: bool):
    """The name, base IRI and expected result of each test."""
    base = f"https://w3c.github.io/rdf-tests/rdf/rdf11/{folder.name}/"
    manifest = Graph(read(folder / "manifest.ttl", base=base).triples())
    [(_, entries)] = manifest.pairs(MANIFEST.entries)
    for entry in manifest.members(entries):
        [kind] = manifest.objects(entry, RDF.type)
        if ("Negative" in local_name(kind)) == negative:
            files = manifest.objects(entry, MANIFEST.action, MANIFEST.result)
            name, *results = (value_of(file).removeprefix(base) for file in files)
            yield name, base + name, results


@pytest.mark.parametrize("suite", SUITES)
def test_every_positive_test_passes(root, suite):
    positive = list(cases(root / suite, negative=False))
    assert len(positive) > 40
    for name, base, results in positive:
        dataset = read(root / suite / name, base=base)
        for result in results:
            expected = ox.parse(path=root / suite / result, lenient=True)
            assert canonical(parsed(dataset)) == canonical(expected), name


def test_exactly_the_listed_negative_tests_are_read(root):
    def is_read(path, base):
        try:
            read(path, base=base)
        except BadInput:
            return False
        return True

    read_anyway = [
        name
        for suite in SUITES
        for name, base, _ in cases(root / suite, negative=True)
        if is_read(root / suite / name, base)
    ]
    assert sorted(read_anyway) == sorted(n for names in READ_LENIENTLY.values() for n in names)

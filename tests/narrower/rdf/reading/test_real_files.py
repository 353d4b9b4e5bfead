import gzip
import re

import pyoxigraph as ox
import pytest

from narrower.rdf.reading import DEFAULT_BASE, read
from narrower.rdf.writing import FORMATS, write
from tests.narrower.rdf.files import read_content
from tests.shared import DATA, needs_shared

pytestmark = [needs_shared, pytest.mark.slow]

FILES = sorted(path for path in DATA.glob("*/*") if path.parent.name != "w3c")
DATA_FILES = [path for path in FILES if re.search("amon|example|gtc|mortar|soda", path.name)]


def name_of(path):
    return path.name


def lines(content, syntax):
    """The triples as pyoxigraph alone reads them, without their blank nodes' labels."""
    triples = set(map(str, ox.parse(content, syntax, base_iri=DEFAULT_BASE, lenient=True)))
    return sorted(re.sub(r"_:\w+", "_:", line) if "_:" in line else line for line in triples)


@pytest.mark.parametrize("path", sorted(set(FILES) - set(DATA_FILES)), ids=name_of)
def test_every_ontology_loads(path):
    assert len(read(path)) > 1000


@pytest.mark.parametrize("path", [p for p in DATA_FILES if p.suffix != ".jsonld"], ids=name_of)
def test_every_data_file_comes_out_with_the_same_triples(path):
    original = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    syntax = ox.RdfFormat.RDF_XML if path.suffix == ".rdf" else ox.RdfFormat.TURTLE
    exported = b"".join(write(read(path), "nt"))
    assert lines(exported, ox.RdfFormat.N_TRIPLES) == lines(original, syntax)


@pytest.mark.parametrize(
    "name",
    ["brick/gtc-1.2.ttl", "schemaorg/examples.nt", "schemaorg/example-remote-context.jsonld"],
)
def test_real_data_passes_through_every_syntax(name):
    dataset = read(DATA / name)
    for format in FORMATS:
        again = read_content(b"".join(write(dataset, format, dataset.prefixes)))
        assert again.triples() == dataset.triples(), format

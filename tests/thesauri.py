"""Short ways to write a thesaurus, and records that use it."""

from pathlib import Path
from tempfile import TemporaryDirectory

from narrower.rdf.reading import read
from narrower.schema.ontology import Ontology

PREFIXES = """
@prefix c: <https://example.org/concept/> . @prefix : <https://example.org/> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix xl: <http://www.w3.org/2008/05/skos-xl#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


def concept(name):
    return f"<https://example.org/concept/{name}>"


def term(name):
    return f"<https://example.org/{name}>"


def written(path, text):
    path.write_text(PREFIXES + text, encoding="utf-8")
    return path


def turtle(text):
    with TemporaryDirectory() as folder:
        return read(written(Path(folder, "thesaurus.ttl"), text))


def ontology(text):
    return Ontology(turtle(text))

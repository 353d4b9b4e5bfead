"""OWL/XML, functional and Manchester syntax, which py-horned-owl turns into RDF/XML.

That library is under the LGPL, and so is an optional extra.
"""

from dataclasses import replace
from typing import Literal

from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.rdfxml import plain_xml, read_rdfxml

_NAMES = {"owx": "OWL/XML", "ofn": "OWL functional syntax", "omn": "OWL Manchester syntax"}


def read_owl(
    syntax: Literal["owx", "ofn", "omn"], document: OpenedFile, options: Options
) -> Dataset:
    """Read a document in one of OWL's own syntaxes. `syntax` is the usual suffix of such files."""
    try:
        import pyhornedowl
    except ImportError:
        raise _needs_the_extra(document, _NAMES[syntax]) from None
    text = plain_xml(document, options) if syntax == "owx" else document.text()
    try:
        ontology = pyhornedowl.open_ontology_from_string(text, syntax)
        converted, prefixes = ontology.save_to_string("rdf"), dict(ontology.prefix_mapping)
    except BaseException as error:
        # A panic in Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = " ".join(str(error).split())[:300]
        raise document.fault(f"it cannot be read as {_NAMES[syntax]}: {cause}") from error
    with document.rewritten([converted.encode()]) as rdf:
        return replace(read_rdfxml(rdf, options), prefixes=prefixes)


def _needs_the_extra(document: OpenedFile, syntax: str) -> BadInput:
    return document.fault(
        f"this is {syntax}, which Narrower reads only with an extra: `pip install narrower[owl]`. "
        "Or save it from Protégé as RDF/XML or Turtle, or run "
        "`robot convert --input FILE --output converted.ttl`"
    )

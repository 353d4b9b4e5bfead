"""Reading RDF as people really have it: any common syntax, packing and encoding, and offline.

A file passes through `unpacking`, `decoding` and `sniffing`, then the module of its syntax, and is
merged with the others by `merging`.
"""

from narrower.rdf.reading.inspection import DEFAULT_BASE
from narrower.rdf.reading.isolation import read_each_isolated, read_isolated
from narrower.rdf.reading.jsonld_contexts import MissingContext
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.reader import read, read_each
from narrower.rdf.reading.sources import File, NamedFile, Source

__all__ = [
    "DEFAULT_BASE",
    "File",
    "Limits",
    "MissingContext",
    "NamedFile",
    "Source",
    "read",
    "read_each",
    "read_each_isolated",
    "read_isolated",
]

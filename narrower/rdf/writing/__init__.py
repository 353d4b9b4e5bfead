"""Writing RDF as a stream, with every literal and IRI exactly as it was read."""

from narrower.rdf.writing.formats import FORMATS, Format, write, write_export

__all__ = ["FORMATS", "Format", "write", "write_export"]

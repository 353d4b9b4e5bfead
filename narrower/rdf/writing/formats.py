"""The syntaxes that can be written."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from narrower.errors import BadInput
from narrower.rdf.terms import DEFAULT_GRAPH, Quad
from narrower.rdf.writing.chunks import in_chunks
from narrower.rdf.writing.jsonld import write_jsonld
from narrower.rdf.writing.nquads import write_nquads
from narrower.rdf.writing.rdfxml import write_rdfxml
from narrower.rdf.writing.sorting import in_order
from narrower.rdf.writing.trig import write_trig


@dataclass(frozen=True)
class Format:
    name: str
    label: str
    extension: str
    """Without the dot."""
    media_type: str
    keeps_graphs: bool
    writer: Callable[[Iterable[Quad], Mapping[str, str]], Iterator[str]]


# N-Triples and Turtle are N-Quads and TriG with everything in the default graph.
FORMATS: Mapping[str, Format] = {
    format.name: format
    for format in (
        Format("nt", "N-Triples", "nt", "application/n-triples", False, write_nquads),
        Format("nq", "N-Quads", "nq", "application/n-quads", True, write_nquads),
        Format("ttl", "Turtle", "ttl", "text/turtle", False, write_trig),
        Format("trig", "TriG", "trig", "application/trig", True, write_trig),
        Format("rdfxml", "RDF/XML", "rdf", "application/rdf+xml", False, write_rdfxml),
        Format("jsonld", "JSON-LD", "jsonld", "application/ld+json", True, write_jsonld),
    )
}


def write(
    quads: Iterable[Quad], format: str, prefixes: Mapping[str, str] | None = None
) -> Iterator[bytes]:
    """The file, in chunks. Raises Refusal on reaching a term that the syntax cannot express.

    Quads that differ only in their graph must be neighbours, as they are in a Dataset, for a syntax
    without graphs to write their triple just once.
    """
    if format not in FORMATS:
        raise BadInput(f"There is no format {format!r}. Choose one of {', '.join(FORMATS)}.")
    chosen = FORMATS[format]
    statements = quads if chosen.keeps_graphs else _in_default_graph(quads)
    return in_chunks(chosen.writer(statements, prefixes or {}))


def write_export(
    quads: Iterable[Quad], format: str, prefixes: Mapping[str, str] | None = None
) -> Iterator[bytes]:
    """As `write`, but Turtle and TriG are sorted, since people compare those in git."""
    if format in ("ttl", "trig"):
        quads = in_order(quads if FORMATS[format].keeps_graphs else _in_default_graph(quads))
    return write(quads, format, prefixes)


def _in_default_graph(quads: Iterable[Quad]) -> Iterator[Quad]:
    previous = None
    for subject, predicate, object_, _ in quads:
        if (quad := (subject, predicate, object_, DEFAULT_GRAPH)) != previous:
            yield quad
            previous = quad

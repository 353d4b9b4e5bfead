"""From pyoxigraph's parsers to a dataset, a batch at a time."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from operator import attrgetter
from typing import IO

import numpy as np
import pyoxigraph as ox

from narrower.rdf.dataset import Dataset, TermTable
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.spelling import respelled

# A batch this small is freed before the garbage collector takes an interest in it.
_BATCH = 250
_BATCHES_PER_REPORT = 100
_PARTS = attrgetter("subject", "predicate", "object", "graph_name")
_POSITION = re.compile(r"Parser error (?:at|between) line .*?: ")


def parse(stream: IO[bytes], syntax: ox.RdfFormat, options: Options) -> ox.QuadParser:
    # Strict parsing refuses real collections for one space in one IRI.
    return ox.parse(stream, syntax, base_iri=options.base, lenient=True)


def collect(
    document: OpenedFile,
    syntax: ox.RdfFormat,
    options: Options,
    keep: Callable[[ox.Quad], bool] | None = None,
) -> Dataset:
    """The document's statements. Raises SyntaxError, which each syntax explains in its own way."""
    size = document.size()
    parser = parse(document.rewound(), syntax, options)
    terms = TermTable([str(ox.DefaultGraph())])
    rows = [np.empty(0, np.int32)]
    for count, batch in enumerate(_batches(document, filter(keep, parser) if keep else parser)):
        # This is where the time goes, so the loops over statements are left to C.
        nodes = list(chain.from_iterable(map(_PARTS, batch)))
        if ox.Triple in map(type, nodes[2::4]):
            raise document.fault(
                "it has RDF 1.2 triple terms (<< … >>), which Narrower does not read. "
                "Export it with classic reification or named graphs"
            )
        rows.append(np.fromiter(map(terms.__getitem__, map(str, nodes)), np.int32, len(nodes)))
        if count % _BATCHES_PER_REPORT == 0:
            options.report(document, size)
    quads = np.concatenate(rows).reshape(-1, 4)
    return respelled(Dataset(terms, quads, parser.prefixes), document, options)


def cause_of(error: SyntaxError) -> str:
    """The parser's message, without the position that it puts first."""
    return _POSITION.sub("", error.msg, count=1)[:300]


def _batches(document: OpenedFile, quads: Iterator[ox.Quad]) -> Iterator[list[ox.Quad]]:
    try:
        while batch := list(islice(quads, _BATCH)):
            yield batch
    except MemoryError as error:
        if "buffer" not in str(error):
            raise
        raise document.fault(
            "it has a value of over 16 MB, or a quotation mark that is never closed"
        ) from error

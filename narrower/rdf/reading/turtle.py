"""Turtle and its relatives, which no first line tells apart: N-Triples, TriG, N-Quads and N3."""

import re
from dataclasses import replace
from itertools import accumulate

import pyoxigraph as ox

from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.oxigraph import cause_of, collect

_TRIPLE_TERM_BRACKETS = (re.compile(rb"<<\("), re.compile(rb"<<\(|\)>>"))
_NAMED_AS_STRICTER = re.compile(r"\.(?:ttl|nt|nq|trig)(?:\.\w{2,3})?$", re.I)


def read_turtle_family(document: OpenedFile, options: Options) -> Dataset:
    _check_nesting(document, options)
    errors = []
    # TriG includes Turtle, which includes N-Triples.
    for syntax in (ox.RdfFormat.TRIG, ox.RdfFormat.N_QUADS):
        try:
            return collect(document, syntax, options)
        except SyntaxError as error:
            errors.append(error.with_traceback(None))
    # N3 gives a meaning to slips of the hand, such as ^ for ^^, that a Turtle file should hear of.
    if not _NAMED_AS_STRICTER.search(document.name):
        try:
            return _read_n3(document, options)
        except SyntaxError as error:
            errors.append(error)
    raise _explained(max(errors, key=lambda e: (e.lineno or 0, e.offset or 0)), document)


def _read_n3(document: OpenedFile, options: Options) -> Dataset:
    try:
        dataset = collect(document, ox.RdfFormat.N3, options)
    except SyntaxError as error:
        if "variables" in error.msg:
            raise document.fault("it has N3 rules or variables, which are not RDF data") from error
        raise
    return replace(dataset, warnings=(f"{document.name} is not Turtle, and was read as N3.",))


def _check_nesting(document: OpenedFile, options: Options) -> None:
    """Refuse a document whose triple terms are nested too deeply, before it is parsed.

    They would overflow pyoxigraph's stack before it hands over anything to refuse.
    """
    opening, either = _TRIPLE_TERM_BRACKETS
    if any(document.find_all(opening)):
        steps = (1 if match[0] == b"<<(" else -1 for match in document.find_all(either))
        options.limits.check_nesting(document.name, max(accumulate(steps)))


def _explained(error: SyntaxError, document: OpenedFile) -> BadInput:
    cause = cause_of(error)
    if cause.startswith("Unexpected end"):
        cause = "the file ends in the middle of a statement. It may be cut short"
    elif error.lineno == 1 and "not a valid subject" in cause:
        cause = f"this does not look like RDF in any syntax that Narrower reads ({cause})"
    return document.fault(cause, error.lineno)

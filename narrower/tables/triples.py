"""Tables with a triple in each row: decisions, and possibilities that are given."""

from collections.abc import Mapping
from typing import NamedTuple
from unicodedata import normalize

from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.reading.sources import File
from narrower.rdf.terms import Term, Triple, is_iri, is_literal
from narrower.tables.reading import Row, read_table

_COLUMNS = ("subject", "predicate", "object")
_ACCEPTS = {"accept", "accepted", "yes", "y", "true", "1"}
_REJECTS = {"reject", "rejected", "no", "n", "false", "0"}
_SKIPS = {"", "skip", "skipped"}


class TripleRow(NamedTuple):
    place: str
    triple: Triple


class DecisionRow(NamedTuple):
    place: str
    triple: Triple
    accept: bool


def read_triples(source: File, prefixes: Mapping[str, str]) -> list[TripleRow]:
    table = read_table(source, required=_COLUMNS)
    return [TripleRow(row.place, _triple(row, prefixes)) for row in table.rows]


def read_decisions(source: File, prefixes: Mapping[str, str]) -> list[DecisionRow]:
    """The rows that were decided, in order."""
    decisions = []
    for row in read_table(source, required=(*_COLUMNS, "decision")).rows:
        word = normalize("NFKC", row["decision"]).casefold().removesuffix(".")
        if word in _ACCEPTS or word in _REJECTS:
            decisions.append(DecisionRow(row.place, _triple(row, prefixes), word in _ACCEPTS))
        elif word not in _SKIPS:
            # Not even x is guessed at: on paper it ticks a box, and on the keyboard it rejects.
            raise BadInput(
                f"{row.place}: {row['decision'][:40]!r} is not a decision. "
                "Write accept or reject (or yes or no), or leave it empty to skip."
            )
    return decisions


def _triple(row: Row, prefixes: Mapping[str, str]) -> Triple:
    subject, predicate, object_ = (_term(row, column, prefixes) for column in _COLUMNS)
    if is_literal(subject):
        raise BadInput(f"{row.place}: the subject, {subject[:100]}, cannot be a literal.")
    if not is_iri(predicate):
        raise BadInput(f"{row.place}: the predicate, {predicate[:100]}, must be an IRI.")
    return subject, predicate, object_


def _term(row: Row, column: str, prefixes: Mapping[str, str]) -> Term:
    if not row[column]:
        raise BadInput(f"{row.place}: the {column} is empty.")
    with row.blamed(column):
        return parse_term(row[column], prefixes)

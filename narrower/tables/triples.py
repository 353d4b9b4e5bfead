"""Tables with a triple in each row: decisions, and possibilities that are given."""

from collections.abc import Mapping
from typing import NamedTuple
from unicodedata import normalize

from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.reading.sources import File
from narrower.rdf.terms import Term, Triple, is_iri, is_literal
from narrower.tables.reading import Row, read_table

COLUMNS = ("subject", "predicate", "object")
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
    table, parsed = read_table(source, required=COLUMNS), dict[str, Term]()
    return [TripleRow(row.place, triple_in(row, prefixes, parsed)) for row in table.rows]


def read_decisions(source: File, prefixes: Mapping[str, str]) -> list[DecisionRow]:
    """The rows that were decided, in order."""
    decisions, parsed = [], dict[str, Term]()
    for row in read_table(source, required=(*COLUMNS, "decision")).rows:
        word = normalize("NFKC", row["decision"]).casefold().removesuffix(".")
        if word in _ACCEPTS or word in _REJECTS:
            decisions.append(
                DecisionRow(row.place, triple_in(row, prefixes, parsed), word in _ACCEPTS)
            )
        elif word not in _SKIPS:
            # Not even x is guessed at: on paper it ticks a box, and on the keyboard it rejects.
            raise BadInput(
                f"{row.place}: {row['decision'][:40]!r} is not a decision. "
                "Write accept or reject (or yes or no), or leave it empty to skip."
            )
    return decisions


def triple_in(row: Row, prefixes: Mapping[str, str], parsed: dict[str, Term]) -> Triple:
    """The triple in a row of a table.

    `parsed` keeps the terms of the table's earlier cells, since most cells repeat one.
    """
    for column in COLUMNS:
        if row[column] not in parsed:
            parsed[row[column]] = _term(row, column, prefixes)
    subject, predicate, object_ = (parsed[row[column]] for column in COLUMNS)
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

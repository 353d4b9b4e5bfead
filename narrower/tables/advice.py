"""Tables in which a tool of the user's, such as a classifier, gives scores to triples."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple
from unicodedata import normalize

from narrower.errors import BadInput
from narrower.rdf.reading.sources import File
from narrower.rdf.terms import Term, Triple
from narrower.tables.reading import Row, read_table
from narrower.tables.triples import COLUMNS, triple_in

LONGEST_NAME = 60

# Spreadsheets write a decimal comma in many countries, and a percentage if so formatted.
_NUMBER = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*(%?)")


class AdviceLine(NamedTuple):
    place: str
    triple: Triple
    score: float


def read_advice(source: File, prefixes: Mapping[str, str]) -> list[AdviceLine]:
    """Read a table of scores, and give each triple once.

    A row with no score is skipped, so a listing can be filled in partly.
    """
    table = read_table(source, required=(*COLUMNS, "score"))
    lines, parsed = dict[Triple, AdviceLine](), dict[str, Term]()
    for row in table.rows:
        if row["score"]:
            line = AdviceLine(row.place, triple_in(row, prefixes, parsed), _score(row))
            if (first := lines.setdefault(line.triple, line)).score != line.score:
                raise BadInput(
                    f"{row.place}: this statement has the score {line.score:g} here, and "
                    f"{first.score:g} in {first.place}. Give each statement one score."
                )
    if not lines:
        raise BadInput(f"{table.name} has no row with a score.")
    return list(lines.values())


def adviser_name(text: str) -> str:
    """The name as it is kept and shown."""
    name = normalize("NFC", " ".join(text.split()))
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise BadInput(f"An adviser's name needs 1 to {LONGEST_NAME} printable characters.")
    return name


def score_in(row: Sequence[object]) -> float:
    """The score of a row that a program gives as subject, predicate, object and a number."""
    if len(row) == 4 and isinstance(row[3], Real) and 0 <= float(row[3]) <= 1:
        return float(row[3])
    raise BadInput(f"Advice needs a triple and then a number from 0 to 1: {row!r}.")


def _score(row: Row) -> float:
    if written := _NUMBER.fullmatch(normalize("NFKC", row["score"])):
        score = float(written[1].replace(",", ".")) / (100 if written[2] else 1)
        if 0 <= score <= 1:
            return score
    raise BadInput(f"{row.place}: the score, {row['score'][:40]!r}, is not a number from 0 to 1.")

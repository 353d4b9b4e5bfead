"""Reading SSSOM/TSV, https://mapping-commons.github.io/sssom/."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from narrower.changes.mappings.table import MappingTable, Relation, TermPair
from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.terms import Term, is_iri
from narrower.rdf.vocabulary import OBO, OBO_IN_OWL, OWL, RDFS, SKOS, STANDARD_PREFIXES, Namespace
from narrower.schema.deprecation import Sign, meaning
from narrower.tables import Row

SSSOM = Namespace("https://w3id.org/sssom/")
BUILT_IN_PREFIXES = STANDARD_PREFIXES | {
    "semapv": "https://w3id.org/semapv/vocab/",
    "skos": str(SKOS),
    "sssom": str(SSSOM),
}
PREDICATE_PREFIXES = {"IAO": f"{OBO}IAO_", "oboInOwl": str(OBO_IN_OWL)}
COLUMNS = ("subject_id", "predicate_id", "object_id")
OTHER_COLUMNS = ("predicate_modifier", "comment", "confidence", "reviewer_agreement")

_SAME = (SKOS.exactMatch, OWL.equivalentClass, OWL.equivalentProperty, OWL.sameAs)
_BROADER = (SKOS.broadMatch, RDFS.subClassOf, RDFS.subPropertyOf)
_RELATIONS: Mapping[Term, tuple[Relation, Relation | None]] = {
    **dict.fromkeys(_SAME, (Relation.SAME, Relation.SAME)),
    **dict.fromkeys(meaning(Sign.REPLACED_BY), (Relation.REPLACED, None)),
    **dict.fromkeys(_BROADER, (Relation.REPLACED, Relation.CANDIDATE)),
    SKOS.narrowMatch: (Relation.CANDIDATE, Relation.REPLACED),
    SKOS.closeMatch: (Relation.CANDIDATE, Relation.CANDIDATE),
    SKOS.relatedMatch: (Relation.CANDIDATE, Relation.CANDIDATE),
    OBO_IN_OWL.consider: (Relation.CANDIDATE, None),
}
"""What each predicate says of its subject, and of its object."""
_LEAST_CONFIDENCE = 0.75
"""Below this, curators are asked."""

_CURIE_MAP = re.compile(r"^( *)curie_map *:(?: *\{[^}]*\}|.*\n(?:\1 .*\n|\s*\n)*)", re.M)
_ENTRY = re.compile(r"""["']?([\w.-]+)["']? *: +["']?(\w+:[^\s"',}]*)""")
_SET_CONFIDENCE = re.compile(r"""^ *mapping_set_confidence *: *["']?([01]?\.?\d+)""", re.M)
_OBO_ID = re.compile(r"([A-Z][A-Za-z]*):(\d+)")


def read_sssom(
    name: str, rows: Sequence[Row], metadata: Iterable[str], prefixes: Mapping[str, str]
) -> MappingTable:
    """The mapping table in these rows of SSSOM.

    `metadata` is the lines of YAML, from above the table or from a file beside it.
    """
    text = "\n".join([*metadata, ""])
    curie_map, overall = _CURIE_MAP.search(text), _SET_CONFIDENCE.search(text)
    declared = dict(_ENTRY.findall(curie_map[0].partition(":")[2])) if curie_map else {}
    known = {**PREDICATE_PREFIXES, **prefixes, **BUILT_IN_PREFIXES, **declared}
    table, faults = MappingTable(name), []
    claims: list[tuple[TermPair, Row]] = []
    for row in rows:
        try:
            pair = _pair(row, known, table)
        except BadInput as fault:
            if not (prefix := _unknown_prefix(row, known)):
                raise
            faults.append(fault)
            table.skip(row.place, f"with the prefix {prefix}:, which no curie_map declares")
        else:
            claims += [(pair, row)] if pair else []
    if faults and not claims:
        raise faults[0]

    denied = {_claim(pair) for pair, row in claims if _is_denial(row)}
    for pair, row in claims:
        confidence = _number(row, "confidence", 0, float(overall[1]) if overall else 1)
        if _claim(pair) in denied or confidence == 0:
            table.skip(row.place, "that the table itself denies or rates as wrong")
        elif confidence < _LEAST_CONFIDENCE or _number(row, "reviewer_agreement", -1, 1) == 0:
            asking = min(pair.relation, Relation.CANDIDATE)
            table.pairs.append(replace(pair, relation=asking, reverse=pair.reverse and asking))
        else:
            table.pairs.append(pair)
    return table


def _pair(row: Row, prefixes: Mapping[str, str], table: MappingTable) -> TermPair | None:
    def term(column: str) -> Term:
        with row.blamed(column):
            if not row[column]:
                raise BadInput("it is empty.")
            # OBO's ids mean the same everywhere, and sets often leave their prefixes undeclared.
            if (obo := _OBO_ID.fullmatch(row[column])) and obo[1] not in prefixes:
                return OBO[f"{obo[1]}_{obo[2]}"]
            if not is_iri(found := parse_term(row[column], prefixes)):
                raise BadInput(f"{row[column][:100]} is no IRI.")
            return found

    if row["predicate_id"] and not (row["subject_id"] and row["object_id"]):
        table.skip(row.place, "without a subject or an object")
        return None
    predicate = term("predicate_id")
    if predicate not in _RELATIONS:
        table.skip(
            row.place, f"with {row['predicate_id']}, which does not say where data should go"
        )
        return None
    old, new = term("subject_id"), term("object_id")
    if old in (new, SSSOM.NoTermFound):
        table.skip(row.place, "about a term that is new or stays as it is")
        return None
    if new == SSSOM.NoTermFound:
        return TermPair(old, "", Relation.NO_SUCCESSOR, row.place, row["comment"])
    relation, reverse = _RELATIONS[predicate]
    return TermPair(old, new, relation, row.place, row["comment"], reverse)


def _unknown_prefix(row: Row, prefixes: Mapping[str, str]) -> str:
    names = (re.fullmatch(r"([\w.-]+):(?!//)\S*", row[column]) for column in COLUMNS)
    return next((name[1] for name in names if name and name[1] not in prefixes), "")


def _claim(pair: TermPair) -> tuple[object, ...]:
    ends = (pair.old, pair.new)
    return pair.relation, frozenset(ends) if pair.relation is Relation.SAME else ends


def _is_denial(row: Row) -> bool:
    modifier = row["predicate_modifier"].casefold()
    if modifier not in ("", "not"):
        with row.blamed("predicate_modifier"):
            raise BadInput(f"it must be Not or empty, and not {row['predicate_modifier'][:50]!r}.")
    return bool(modifier) or _number(row, "reviewer_agreement", -1, 1) < 0


def _number(row: Row, column: str, least: float, default: float) -> float:
    text = row[column].replace(",", ".").replace("\u2212", "-")
    try:
        number = float(text.removesuffix("%")) / (100 if "%" in text else 1) if text else default
    except ValueError:
        number = math.nan
    if not least <= number <= 1:
        with row.blamed(column):
            raise BadInput(f"it must be a number from {least} to 1, and not {row[column][:50]!r}.")
    return number

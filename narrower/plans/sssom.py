"""Renames, replacements and asks as SSSOM/TSV, the mapping format of ontology tools."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from hashlib import blake2b
from itertools import count, takewhile
from typing import NamedTuple

from narrower.errors import BadInput
from narrower.plans.plan import Plan
from narrower.plans.steps import Step
from narrower.rdf.names import parse_term
from narrower.rdf.reading import File
from narrower.rdf.terms import Term, split_iri
from narrower.rdf.vocabulary import OBO, OBO_IN_OWL, OWL, RDFS, SKOS, STANDARD_PREFIXES, Namespace
from narrower.schema.deprecation import Sign, meaning
from narrower.tables import Row, read_table, write_table

_SSSOM = Namespace("https://w3id.org/sssom/")
_BUILT_IN_PREFIXES = STANDARD_PREFIXES | {
    "semapv": "https://w3id.org/semapv/vocab/",
    "skos": str(SKOS),
    "sssom": str(_SSSOM),
}
_PREDICATE_PREFIXES = {"IAO": f"{OBO}IAO_", "oboInOwl": str(OBO_IN_OWL)}
_COLUMNS = ("subject_id", "predicate_id", "object_id")

_WRITTEN_AS = {"rename": "skos:exactMatch", "replace": "IAO:0100001", "ask": "oboInOwl:consider"}
_READ_AS = {
    predicate: action
    for action, predicates in {
        "rename": (SKOS.exactMatch, OWL.equivalentClass, OWL.equivalentProperty, OWL.sameAs),
        "replace": (
            *meaning(Sign.REPLACED_BY),
            SKOS.broadMatch,
            RDFS.subClassOf,
            RDFS.subPropertyOf,
        ),
        # These do not hold of every instance, so a person must look at each.
        "ask": (OBO_IN_OWL.consider, SKOS.narrowMatch, SKOS.closeMatch, SKOS.relatedMatch),
    }.items()
    for predicate in predicates
}

_CURIE_MAP = re.compile(r"^( *)curie_map *:(?: *\{[^}]*\}|.*\n(?:\1 .*\n|\s*\n)*)", re.M)
_ENTRY = re.compile(r"""["']?([\w.-]+)["']? *: +["']?(\w+:[^\s"',}]*)""")
_PREFIX = re.compile(r"[A-Za-z_][\w.-]*")


class MappingFile(NamedTuple):
    metadata: list[str]
    """The lines of YAML above the table, without their comment signs."""
    table: str


def recognised(text: str) -> MappingFile | None:
    """The text in its two parts, if it is SSSOM."""
    lines = re.split(r"\r\n?|\n", text)
    comments = list(takewhile(lambda line: line.startswith("#") or not line.strip(), lines))
    table = lines[len(comments) :]
    if not table or not all(column in table[0].casefold() for column in _COLUMNS):
        return None
    return MappingFile([line[1:].rstrip() for line in comments], "\n".join(table))


def read_sssom(table: File, file: MappingFile, prefixes: Mapping[str, str]) -> Plan:
    curie_map = _CURIE_MAP.search("\n".join([*file.metadata, ""]))
    declared = dict(_ENTRY.findall(curie_map[0].partition(":")[2])) if curie_map else {}
    known = {**_PREDICATE_PREFIXES, **prefixes, **_BUILT_IN_PREFIXES, **declared}
    rows = read_table(table, required=_COLUMNS, optional=("predicate_modifier", "comment")).rows
    steps = [
        _step(replace(row, number=row.number + len(file.metadata)), known)
        for row in rows
        if row["predicate_modifier"].casefold() != "not"
    ]
    return Plan(tuple(_with_merges(step for step in steps if step.old != step.new)))


def write_sssom(plan: Plan, prefixes: Mapping[str, str] | None = None) -> str:
    """The plan's renames, replacements and asks. SSSOM has no way to say the other actions."""
    curies = _Curies(prefixes or {})
    justification = "semapv:UnspecifiedMatching"
    rows = [
        [curies.of(s.old), _WRITTEN_AS[s.action], curies.of(s.new), justification, s.evidence]
        for s in plan.steps
        if s.action in _WRITTEN_AS
    ]
    table = b"".join(write_table([*_COLUMNS, "mapping_justification", "comment"], rows, "tsv"))
    metadata = [
        "curie_map:",
        *(
            f"  {json.dumps(prefix)}: {json.dumps(base)}"
            for prefix, base in sorted(curies.used.items())
        ),
        f"license: {_SSSOM}license/unspecified",
        f"mapping_set_id: urn:narrower:plan:{blake2b(table, digest_size=8).hexdigest()}",
        "mapping_tool: Narrower",
    ]
    return "".join(f"#{line}\n" for line in metadata) + table.decode()


def _step(row: Row, prefixes: Mapping[str, str]) -> Step:
    def term(column: str) -> Term:
        with row.blamed(column):
            return parse_term(row[column], prefixes)

    old, predicate, new = map(term, _COLUMNS)
    if new == _SSSOM.NoTermFound:
        return Step("keep", old, evidence=row["comment"], place=row.place)
    if predicate not in _READ_AS:
        raise BadInput(
            f"{row.place}: {row['predicate_id']} does not say what should happen to the data. "
            f"Use one of {', '.join(_WRITTEN_AS.values())}, or remove the row."
        )
    return Step(_READ_AS[predicate], old, new, evidence=row["comment"], place=row.place)


def _with_merges(steps: Iterable[Step]) -> Iterator[Step]:
    """Several terms that match one exactly are merged into it, which is no rename."""
    steps = list(steps)
    renamed_to: dict[Term, set[Term]] = defaultdict(set)
    for step in steps:
        if step.action == "rename":
            renamed_to[step.new].add(step.old)
    for step in steps:
        merged = step.action == "rename" and len(renamed_to[step.new]) > 1
        yield replace(step, action="replace") if merged else step


class _Curies:
    """SSSOM allows no whole IRI in a row, so a namespace without a prefix is given one."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        usable = {prefix: base for prefix, base in prefixes.items() if _PREFIX.fullmatch(prefix)}
        self._known = usable | _PREDICATE_PREFIXES | _BUILT_IN_PREFIXES
        self._prefixes = {base: prefix for prefix, base in self._known.items()}
        self.used = dict(_PREDICATE_PREFIXES)

    def of(self, term: Term) -> str:
        base, name = split_iri(term)
        if base not in self._prefixes:
            names = (f"ns{number}" for number in count(1))
            self._prefixes[base] = next(n for n in names if n not in self._known | self.used)
        self.used[self._prefixes[base]] = base
        return f"{self._prefixes[base]}:{name}"

"""Renames, replacements and asks written as SSSOM/TSV, the mapping format of ontology tools."""

import json
import re
from collections.abc import Mapping
from hashlib import blake2b
from itertools import count

from narrower.changes.mappings.sssom import BUILT_IN_PREFIXES, COLUMNS, PREDICATE_PREFIXES, SSSOM
from narrower.plans.plan import Plan
from narrower.rdf.terms import Term, split_iri
from narrower.tables import write_table

_WRITTEN_AS = {"rename": "skos:exactMatch", "replace": "IAO:0100001", "ask": "oboInOwl:consider"}
_UP_TO_LAST_NON_ASCII = re.compile(r"""[^\s"',}]*[^\s\x00-\x7f]""")
_PREFIX = re.compile(r"[A-Za-z_][\w.-]*")


def write_sssom(plan: Plan, prefixes: Mapping[str, str] | None = None) -> str:
    """The plan's renames, replacements and asks. SSSOM has no way to say the other actions."""
    curies = _Curies(prefixes or {})
    justification = "semapv:UnspecifiedMatching"
    rows = [
        [curies.of(s.old), _WRITTEN_AS[s.action], curies.of(s.new), justification, s.evidence]
        for s in plan.steps
        if s.action in _WRITTEN_AS
    ]
    table = b"".join(write_table([*COLUMNS, "mapping_justification", "comment"], rows, "tsv"))
    metadata = [
        "curie_map:",
        *(
            f"  {json.dumps(prefix)}: {json.dumps(base, ensure_ascii=False)}"
            for prefix, base in sorted(curies.used.items())
        ),
        f"license: {SSSOM}license/unspecified",
        f"mapping_set_id: {SSSOM}mappings/narrower-{blake2b(table, digest_size=8).hexdigest()}",
        "mapping_tool: Narrower",
    ]
    return "".join(f"#{line}\n" for line in metadata) + table.decode()


class _Curies:
    """Writes terms as CURIEs, and notes the prefixes that it has used.

    SSSOM allows no whole IRI in a row, so a namespace without a prefix is given one.
    """

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        usable = {prefix: base for prefix, base in prefixes.items() if _PREFIX.fullmatch(prefix)}
        self._known = usable | PREDICATE_PREFIXES | BUILT_IN_PREFIXES
        self._prefixes = {base: prefix for prefix, base in self._known.items()}
        self.used = dict(PREDICATE_PREFIXES)

    def of(self, term: Term) -> str:
        base, name = split_iri(term)
        # The sssom package drops a row whose CURIE is not ASCII, but takes any namespace.
        if found := _UP_TO_LAST_NON_ASCII.match(name):
            base, name = base + found[0], name[found.end() :]
        if base not in self._prefixes:
            names = (f"ns{number}" for number in count(1))
            self._prefixes[base] = next(n for n in names if n not in self._known | self.used)
        self.used[self._prefixes[base]] = base
        return f"{self._prefixes[base]}:{name}"

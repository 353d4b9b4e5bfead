"""An import report with its terms named, as `templates/data/report.html` shows it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from kbstore.models import Changeset, Version
from kbstore.queries.names import Name, Namer
from kbstore.scope import mapping_fingerprint
from kbstore.storage.reading import Reading
from narrower.import_report import ImportReport, NearNamespace
from narrower.possibilities.profiles import Sort
from narrower.rdf.terms import Term
from narrower.schema.masks import union

_SHOWN = 25


class Uses(NamedTuple):
    """Some terms, the most used first, each with its number of statements."""

    shown: list[tuple[Name, int]]
    terms: int
    statements: int

    @classmethod
    def of(cls, uses: Mapping[Term, int], namer: Namer) -> "Uses":
        first = sorted(uses, key=lambda term: (-uses[term], term))[:_SHOWN]
        namer.load(first)
        return cls([(namer.name(t), uses[t]) for t in first], len(uses), sum(uses.values()))

    @property
    def left_out(self) -> int:
        return self.terms - len(self.shown)


class NamedClash(NamedTuple):
    first: Name
    second: Name
    instances: int
    examples: list[Name]


class Report(NamedTuple):
    found: ImportReport
    unknown: Uses
    """Apart from those that mapping a namespace would settle."""
    deprecated: Uses
    clashes: list[NamedClash]
    changeset: Changeset | None = None
    """The load that it is about. In a preview there is none yet."""
    upgraded_since: bool = False
    version: Version | None = None
    """The current one, where a namespace can be mapped."""

    @classmethod
    def of(cls, found: ImportReport, namer: Namer) -> "Report":
        clashes = found.clashes[:_SHOWN]
        name = namer.load(t for c in clashes for t in (c.first, c.second, *c.examples)).name
        return cls(
            found,
            Uses.of(found.unmatched, namer),
            Uses.of(found.deprecated, namer),
            [
                NamedClash(name(c.first), name(c.second), c.instances, [*map(name, c.examples)])
                for c in clashes
            ],
        )

    @property
    def near_namespaces(self) -> list[tuple[NearNamespace, str]]:
        """Each with the fingerprint that the button which maps it sends."""
        return [
            (near, mapping_fingerprint(self.version, [near]) if self.version else "")
            for near in self.found.near_namespaces
        ]

    @property
    def has_findings(self) -> bool:
        found = self.found
        return any(
            (found.unknown, found.deprecated, found.clashes, found.missing_imports, found.warnings)
        )


def latest_report(store: Reading) -> Report:
    """Of the newest load that stands, without the findings that have been dealt with since."""
    loads = (Changeset.Action.CREATE, Changeset.Action.ADD, Changeset.Action.REPLACE)
    changeset = store.changesets.filter(action__in=loads, undone=False).latest("id")
    found = ImportReport.from_json(changeset.details["report"])
    found = replace(found, missing_imports=tuple(store.version.missing_imports))
    if changeset.number < store.kb.head:
        found = _still_so(store, found, upgraded=changeset.revision_id != store.kb.revision_id)
    report = Report.of(found, Namer(store))
    return report._replace(
        changeset=changeset,
        upgraded_since=changeset.revision_id != store.kb.revision_id,
        version=store.version,
    )


def _still_so(store: Reading, found: ImportReport, *, upgraded: bool) -> ImportReport:
    """Told from the profiles and the schema, so that it costs nothing on much data."""
    if not (found.unknown or found.deprecated or found.clashes):
        return found
    schema, axioms = store.schema, store.schema.axioms
    bases = [p.basis for p in store.profiles.sizes() if p.basis.sort is Sort.RESOURCE]
    used = {*schema.classes.members(union(basis.types for basis in bases))}
    used.update(schema.properties.members(union(basis.subject_of for basis in bases)))
    clashing = {frozenset(pair) for b in bases for pair in schema.clashes(b.certain(schema))}
    known: set[Term] = set()
    if upgraded:
        placed = (axioms.subclasses, axioms.subproperties, axioms.domains, axioms.ranges)
        known = {term for pairs in placed for pair in pairs for term in pair}
        known.update(store.compiled.glossary.entries)

    def those(uses: Mapping[Term, int], test: Callable[[Term], bool]) -> dict[Term, int]:
        return {term: size for term, size in uses.items() if term in used and test(term)}

    unknown = those(found.unknown, lambda term: term not in known)
    near = found.near_namespaces
    return replace(
        found,
        unknown=unknown,
        near_namespaces=tuple(each for each in near if each.mapping.keys() & unknown.keys()),
        deprecated=those(found.deprecated, axioms.deprecated.__contains__),
        clashes=tuple(c for c in found.clashes if frozenset((c.first, c.second)) in clashing),
    )

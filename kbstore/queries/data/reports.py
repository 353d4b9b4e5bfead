"""An import report with its terms named, as `templates/data/report.html` shows it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from django.db.models import Count

from kbstore.models import Changeset, Statement, Version
from kbstore.queries.names import Name, Namer
from kbstore.queries.ontology.earlier_plans import standing_upgrades
from kbstore.scope import mapping_fingerprint
from kbstore.storage.derived import term_counts
from kbstore.storage.snapshot import Snapshot
from narrower.checks.clashes import Clash
from narrower.checks.import_report import ImportReport, NearNamespace, is_defined_value
from narrower.plans import Plan
from narrower.possibilities.profiles import Sort
from narrower.rdf.terms import Term, split_iri
from narrower.rdf.vocabulary import RDF

_SHOWN = 25

_NameNow = Callable[[Term], Term]


class UsedTerms(NamedTuple):
    """Some terms, the most used first, each with its number of statements."""

    shown: list[tuple[Name, int]]
    terms: int
    statements: int

    @classmethod
    def of(cls, uses: Mapping[Term, int], namer: Namer) -> "UsedTerms":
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
    unknown: UsedTerms
    """Apart from those that mapping a namespace would settle."""
    deprecated: UsedTerms
    undefined_values: UsedTerms
    classifying: UsedTerms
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
            UsedTerms.of(found.unmatched, namer),
            UsedTerms.of(found.deprecated, namer),
            UsedTerms.of(found.undefined_values, namer),
            UsedTerms.of(found.classifying, namer),
            [
                NamedClash(name(c.first), name(c.second), c.instances, [*map(name, c.examples)])
                for c in clashes
            ],
        )

    @property
    def near_namespaces(self) -> list[tuple[NearNamespace, str]]:
        """The namespaces that nearly match, each with the fingerprint that its button sends."""
        return [
            (near, mapping_fingerprint(self.version, [near]) if self.version else "")
            for near in self.found.near_namespaces
        ]

    @property
    def has_findings(self) -> bool:
        found = self.found
        terms = (found.unmatched, found.near_namespaces, found.undefined_values, found.deprecated)
        return any((*terms, found.clashes, found.missing_imports, found.warnings))


def latest_report(store: Snapshot) -> Report:
    """The report of the newest load that stands, without the findings dealt with since."""
    loads = (Changeset.Action.CREATE, Changeset.Action.ADD, Changeset.Action.REPLACE)
    changeset = store.changesets.filter(action__in=loads, undone=False).latest("id")
    found = ImportReport.from_json(changeset.details["report"])
    missing = tuple(store.version.missing_imports)
    found = replace(found, missing_imports=missing, classifying=store.classifying)
    upgraded = changeset.revision_id != store.kb.revision_id
    if changeset.number < store.kb.head:
        found = _still_so(store, found, changeset, upgraded=upgraded)
    report = Report.of(found, Namer(store))
    return report._replace(changeset=changeset, upgraded_since=upgraded, version=store.version)


def _still_so(
    store: Snapshot, found: ImportReport, load: Changeset, *, upgraded: bool
) -> ImportReport:
    """The findings that remain, under today's names and with today's counts.

    They are told from the counts by term, the profiles and the schema, so that this costs nothing
    on much data.
    """
    if not (found.unknown or found.deprecated or found.clashes or found.undefined_values):
        return found
    axioms, name_now = store.schema.axioms, _names_since(store, load)
    uses = _uses(store, {name_now(term) for term in (*found.unknown, *found.deprecated)})
    strays = {term for term in found.unknown if not store.schema.defines(name_now(term))}
    values = _value_uses(
        store, {*map(name_now, (*found.undefined_values, *found.deprecated, *strays))}
    )
    uses += values
    undefined = {
        term: values[term]
        for term in map(name_now, found.undefined_values)
        if term in values and not is_defined_value(store.schema, term)
    }
    known: set[Term] = set()
    if upgraded:
        placed = (axioms.subclasses, axioms.subproperties, axioms.domains, axioms.ranges)
        known = {term for pairs in placed for pair in pairs for term in pair}
        known.update(
            term
            for term in uses
            if term in store.compiled.glossary.entries or term in axioms.concepts
        )
    unknown = {t: uses[t] for t in map(name_now, found.unknown) if t in uses and t not in known}
    return replace(
        found,
        unknown=unknown,
        undefined_values=undefined,
        more_undefined_values=found.more_undefined_values if undefined else 0,
        near_namespaces=tuple(_still_near(found.near_namespaces, unknown, name_now)),
        deprecated={
            t: uses[t]
            for t in map(name_now, found.deprecated)
            if t in uses and t in axioms.deprecated
        },
        clashes=tuple(_still_clashing(store, found.clashes, name_now)),
    )


def _names_since(store: Snapshot, load: Changeset) -> _NameNow:
    """Gives the term to which the plans since this load have moved a term's statements."""
    later = standing_upgrades(store).filter(id__gt=load.id)
    stored = later.values_list("revision__version__plan", flat=True)
    routes = [Plan.from_json(plan).routes for plan in stored if plan]
    return lambda term: reduce(lambda name, each: each.end(name), routes, term)


def _uses(store: Snapshot, terms: set[Term]) -> Counter[Term]:
    """The number of statements with each of these classes and properties that is in use."""
    wanted = {store.term_id(term): term for term in terms if store.schema.defines(term)}
    uses = Counter[Term]()
    for ids, size in term_counts.stored(store).items():
        uses.update({wanted[id_]: size for id_ in ids if id_ in wanted})
    return uses


def _value_uses(store: Snapshot, terms: set[Term]) -> Counter[Term]:
    """The number of statements that have each of these as their object, but for `rdf:type`."""
    if not terms:
        return Counter()
    wanted = {id_: term for term, id_ in store.terms.ids(terms).items()}
    rows = Statement.objects.filter(object__among=list(wanted)).exclude(
        predicate=store.term_id(RDF.type)
    )
    sizes = rows.values_list("object").annotate(Count("subject"))
    return Counter({wanted[id_]: size for id_, size in sizes})


def _still_near(
    namespaces: Iterable[NearNamespace], unknown: Mapping[Term, int], name_now: _NameNow
) -> Iterator[NearNamespace]:
    for near in namespaces:
        if mapping := {old: name_now(new) for old, new in near.mapping.items() if old in unknown}:
            defined, _ = split_iri(min(mapping.values()))
            yield NearNamespace(near.used, defined, sum(map(unknown.__getitem__, mapping)), mapping)


def _still_clashing(
    store: Snapshot, clashes: Sequence[Clash], name_now: _NameNow
) -> Iterator[Clash]:
    if not clashes:
        return
    schema, sizes = store.schema, Counter[frozenset[Term]]()
    for profile, size in store.profiles.sizes().items():
        if profile.basis.sort is Sort.RESOURCE:
            pairs = map(frozenset, schema.clashes(profile.basis.certain(schema)))
            sizes.update(dict.fromkeys(pairs, size))
    for clash in clashes:
        first, second = name_now(clash.first), name_now(clash.second)
        if size := sizes[frozenset((first, second))]:
            yield replace(clash, first=first, second=second, instances=size)

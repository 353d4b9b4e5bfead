"""Taking incoming data through earlier plans, which its system of record may never have seen."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from narrower.checks.term_uses import vocabulary_uses
from narrower.loading.refreshing import in_any_graph
from narrower.plans import Plan
from narrower.rdf.dataset import Dataset, among, encode
from narrower.rdf.terms import Term, Triple, datatype_of, is_blank
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.renames import RenameHistory, VersionKey
from narrower.schema.schema import Schema
from narrower.serializing import Serializable
from narrower.text import NameOf, counted, largest_first, section

TriplesByVersion = Mapping[VersionKey, Set[Triple]]
"""Logged triples, each under the names of the version in which it was logged."""


class Migration(NamedTuple):
    plan: Plan
    start: VersionKey
    """The version before it."""
    versions: Callable[[], tuple[Schema, Ontology]]
    """Gives the schema before it and the ontology after it."""
    schemas: Callable[[], tuple[Schema, Schema]]
    """Gives the knowledge base's schema before it and after it."""
    settled: Callable[[], frozenset[Term]] = frozenset
    """Gives the terms that it did not count as new, as they came with an added file."""


@dataclass(frozen=True)
class Outdated(Serializable):
    """The incoming statements that earlier plans would rewrite or remove; or else, add."""

    statements: int
    terms: Mapping[Term, int]
    """Their classes and properties, each with its number of them."""

    def describe(self, name_of: NameOf, *, followed: bool) -> str:
        statements = counted(self.statements, "statement")
        title = (
            f"The plans of earlier upgrades were applied to {statements}"
            if followed
            else f"Warning: the plans of earlier upgrades would change {statements} of this data. "
            "Loading it as it is brings the old terms back, and can drop suggestions that are "
            "waiting. Add --follow-plans to migrate it first. It has"
        )
        return section(title, largest_first(self.terms, "statement", name_of))


class Followed(NamedTuple):
    data: Dataset
    outdated: Outdated
    stages: list[Dataset]
    """The data before each plan, and after the last one."""


def followed(
    data: Dataset,
    migrations: Sequence[Migration],
    history: RenameHistory,
    retracted: TriplesByVersion | None = None,
) -> Followed:
    """The data as the plans would have left it. What has followed them already stays as it is.

    `retracted` triples are taken out along the way, before a plan makes them unrecognisable.
    """
    moved = {step.old for migration in migrations for step in migration.plan.steps}
    # A name that a later version took up again means the new term, which earlier plans must not
    # move. It waits under another name, as those plans may also send other statements through it.
    waiting = history.taken_up_again(term for term in moved if term in data.terms)
    result = _substituted(data, {term: _waiting(term) for term in waiting})
    withdrawn, stages = data.quads[:0], []
    for number, (plan, start, versions, *_) in enumerate(migrations, 1):
        back = {_waiting(term): term for term, last in waiting.items() if last == number}
        result = _substituted(result, back)
        stages.append(result)
        datatypes = {datatype_of(data.terms.texts[n]) for n in result.own_literals().tolist()}
        if not plan.changes_any(result.terms.keys() | datatypes):
            continue
        schema, ontology = versions()
        usage = Usage.of(result)
        schema = Schema(schema.axioms.with_terms(usage.classes, usage.properties))
        # The file's blank nodes have not been matched with ours yet, so their labels mean nothing.
        named = [
            then
            for version, triples in (retracted or {}).items()
            if history.number(version) <= number
            for triple in triples
            if not _has_blank_node(triple) and (then := history.triple(triple, version, start))
        ]
        gone = in_any_graph(result.quads, encode(named, data.terms))
        withdrawn = np.concatenate([withdrawn, result.quads[gone]])
        result = plan.rewrite(result.with_quads(result.quads[~gone]), schema, ontology)
    result = _substituted(result, {_waiting(term): term for term in waiting})
    if result is data:
        return Followed(data, Outdated(0, {}), [*stages, data])
    rewritten = data.quads[~among(data.quads, np.vstack([result.quads, withdrawn]))]
    added = result.quads[~among(result.quads, data.quads)]
    changed = data.with_quads(rewritten if len(rewritten) else added)
    return Followed(result, Outdated(len(changed), vocabulary_uses(changed)), [*stages, result])


def under_current_names(logged: TriplesByVersion, history: RenameHistory) -> set[Triple]:
    return {
        now
        for version, triples in logged.items()
        for triple in triples
        if (now := history.triple(triple, version))
    }


def as_an_export_may_have(retracted: TriplesByVersion, history: RenameHistory) -> set[Triple]:
    """Each triple under today's names, and under those of then unless they have a new meaning."""
    found = set()
    for version, triples in retracted.items():
        mapping = history.mapping_since(version)
        moved = {t for triple in triples for t in triple if mapping.destination(t) != t}
        taken_up = history.taken_up_again(moved)
        reused = {term for term, last in taken_up.items() if last > history.number(version)}
        for s, p, o in triples:
            if _has_blank_node((s, p, o)):
                # It can be recognised only after the plans, where they have sent it.
                found.add((s, mapping.destination(p), mapping.destination(o)))
                continue
            own = {s, p, o}
            if not own & reused:
                found.add((s, p, o))
            if not own & reused - mapping.renames.keys():
                found.add((mapping.name(s), mapping.name(p), mapping.name(o)))
    return found


def _has_blank_node(triple: Triple) -> bool:
    return any(map(is_blank, triple))


def _waiting(term: Term) -> Term:
    return f"<urn:narrower:waiting:{term[1:]}"


def _substituted(data: Dataset, names: Mapping[Term, Term]) -> Dataset:
    """The data with other terms in place of these, over the same term table."""
    pairs = [(data.terms[old], data.terms[new]) for old, new in names.items()]
    if not pairs:
        return data
    numbers = np.arange(len(data.terms), dtype=np.int32)
    for old, new in pairs:
        numbers[old] = new
    return data.with_quads(numbers[data.quads])

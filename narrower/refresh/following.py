"""Taking incoming data through earlier plans, which its system of record may never have seen."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from narrower.changes.phrases import NameOf
from narrower.plain import Plain
from narrower.plans import Plan
from narrower.rdf.dataset import Dataset, among, encode
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.refresh.refreshing import in_any_graph
from narrower.report_text import largest_first, section
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.schema import Schema
from narrower.term_uses import vocabulary_uses
from narrower.wording import counted


class Migration(NamedTuple):
    plan: Plan
    versions: Callable[[], tuple[Schema, Ontology]]
    """Gives the schema before it and the ontology after it."""


@dataclass(frozen=True)
class Outdated(Plain):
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


def followed(
    data: Dataset,
    migrations: Iterable[Migration],
    current: Ontology,
    retracted: Collection[Triple] = (),
) -> tuple[Dataset, Outdated]:
    """The data as the plans would have left it. What has followed them already stays as it is.

    `retracted` triples are taken out along the way, before a plan makes them unrecognisable.
    """
    # The file's blank nodes have not been matched with ours yet, so their labels mean nothing.
    named = [triple for triple in retracted if not any(map(is_blank, triple))]
    result, withdrawn = data, data.quads[:0]
    for plan, versions in migrations:
        if not plan.changes_any(result.terms.keys()):
            continue
        schema, ontology = versions()
        # A name that a later version took up again means something new, and must not be moved.
        revived = _live(current) - _live(ontology)
        plan = Plan(tuple(step for step in plan.steps if step.old not in revived))
        usage = Usage.of(result)
        schema = Schema(schema.axioms.with_terms(usage.classes, usage.properties))
        gone = in_any_graph(result.quads, encode(named, data.terms))
        withdrawn = np.concatenate([withdrawn, result.quads[gone]])
        result = plan.rewrite(result.with_quads(result.quads[~gone]), schema, ontology)
    if result is data:
        return data, Outdated(0, {})
    rewritten = data.quads[~among(data.quads, np.vstack([result.quads, withdrawn]))]
    added = result.quads[~among(result.quads, data.quads)]
    changed = data.with_quads(rewritten if len(rewritten) else added)
    return result, Outdated(len(changed), vocabulary_uses(changed))


def successors(migrations: Iterable[Migration], current: Ontology) -> dict[Term, Term]:
    """Where the plans' renames and replacements have sent the terms that are out of use."""
    ends: dict[Term, Term] = {}
    for plan, _ in migrations:
        ends = {old: plan.routes.end(ends.get(old, old)) for old in {*ends, *plan.routes.moves}}
    live = _live(current)
    return {old: end for old, end in ends.items() if old not in live}


def _live(ontology: Ontology) -> frozenset[Term]:
    axioms = ontology.axioms
    return (axioms.classes | axioms.properties) - axioms.deprecated

"""Carrying a plan out on the data."""

from collections.abc import Sequence

import numpy as np

from narrower.plans.actions import GENERALIZATIONS
from narrower.plans.draft import Draft
from narrower.plans.patterns import MIGRATIONS
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.indexed import IndexedData
from narrower.rdf.vocabulary import RDF, RDFS

# What these say of a term is true of its ancestors too. Equivalence and disjointness are not.
_TRUE_OF_ANCESTORS = (RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)


def carry_out(steps: Sequence[Step], data: IndexedData, versions: Versions) -> Draft:
    """Patterns go first: they find instances by the current schema, and so by the old names."""
    draft = Draft(data, steps)
    for step in dict.fromkeys(steps):
        if migration := MIGRATIONS.get(step.action):
            migration(draft, step, versions)
    _move(draft, versions)
    emptying = [
        s for s in versions.routes.fates.values() if s.action in (*GENERALIZATIONS, "delete")
    ]
    olds = draft.numbers(step.old for step in emptying)
    used = {
        *draft.column(PREDICATE, None, olds).tolist(),
        *draft.column(OBJECT, None, None, olds).tolist(),
    }
    for step in emptying:
        if draft.terms.get(step.old) not in used:
            continue
        if step.action == "delete":
            _delete(draft, step)
        else:
            _generalize(draft, step, versions)
    return draft


def _move(draft: Draft, versions: Versions) -> None:
    routes = versions.routes
    ends = {step: routes.end(old) for old, step in routes.moves.items()}
    draft.substitute(PREDICATE, ends)
    draft.substitute(OBJECT, ends)
    # What the data says about a replaced term, its label for one, is not true of the successor.
    draft.substitute(SUBJECT, {s: end for s, end in ends.items() if routes.is_renamed(s.old)})


def _generalize(draft: Draft, step: Step, versions: Versions) -> None:
    old = draft.numbers([step.old])
    first, *others = (draft.terms[term] for term in versions.broader(step))
    for column, rows in (
        (PREDICATE, draft.rows(predicates=old)),
        (OBJECT, draft.rows(predicates=draft.numbers(_TRUE_OF_ANCESTORS), objects=old)),
    ):
        for other in others:
            draft.copy(step, rows, column, other)
        draft.change(step, rows, column, first)


def _delete(draft: Draft, step: Step) -> None:
    old = draft.numbers([step.old])
    typing = draft.rows(predicates=draft.numbers([RDF.type]), objects=old)
    draft.remove(step, np.concatenate([typing, draft.rows(predicates=old)]))

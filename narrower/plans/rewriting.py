"""Carrying a plan out on the data."""

from collections.abc import Sequence

import numpy as np

from narrower.plans.actions import GENERALIZATIONS
from narrower.plans.patterns import MIGRATIONS
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.indexed import IndexedData
from narrower.rdf.vocabulary import RDF, RDFS

# What these say of a term is true of its ancestors too. Equivalence and disjointness are not.
_TRUE_OF_ANCESTORS = (RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)


def carry_out(steps: Sequence[Step], data: IndexedData, versions: Versions) -> Rewrite:
    """Patterns go first: they find instances by the current schema, and so by the old names."""
    rewrite = Rewrite(data, steps)
    for step in dict.fromkeys(steps):
        if migration := MIGRATIONS.get(step.action):
            migration(rewrite, step, versions)
    _move(rewrite, versions)
    emptying = [
        s for s in versions.routes.fates.values() if s.action in (*GENERALIZATIONS, "delete")
    ]
    olds = rewrite.numbers(step.old for step in emptying)
    used = {
        *rewrite.column(PREDICATE, None, olds).tolist(),
        *rewrite.column(OBJECT, None, None, olds).tolist(),
    }
    for step in emptying:
        if rewrite.terms.get(step.old) not in used:
            continue
        if step.action == "delete":
            _delete(rewrite, step)
        else:
            _generalize(rewrite, step, versions)
    return rewrite


def _move(rewrite: Rewrite, versions: Versions) -> None:
    routes = versions.routes
    ends = {step: routes.end(old) for old, step in routes.moves.items()}
    rewrite.substitute(PREDICATE, ends)
    rewrite.substitute(OBJECT, ends)
    # What the data says about a replaced term, its label for one, is not true of the successor.
    rewrite.substitute(SUBJECT, {s: end for s, end in ends.items() if routes.is_renamed(s.old)})


def _generalize(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    old = rewrite.numbers([step.old])
    first, *others = (rewrite.terms[term] for term in versions.broader(step))
    for column, rows in (
        (PREDICATE, rewrite.rows(predicates=old)),
        (OBJECT, rewrite.rows(predicates=rewrite.numbers(_TRUE_OF_ANCESTORS), objects=old)),
    ):
        for other in others:
            rewrite.copy(step, rows, column, other)
        rewrite.change(step, rows, column, first)


def _delete(rewrite: Rewrite, step: Step) -> None:
    old = rewrite.numbers([step.old])
    typing = rewrite.rows(predicates=rewrite.numbers([RDF.type]), objects=old)
    rewrite.remove(step, np.concatenate([typing, rewrite.rows(predicates=old)]))

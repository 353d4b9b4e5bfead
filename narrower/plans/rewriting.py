"""Carrying a plan out on the data."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from narrower.arrays import Numbers
from narrower.plans.actions import GENERALIZATIONS, TermRole
from narrower.plans.negation import under_negation
from narrower.plans.patterns import MIGRATIONS
from narrower.plans.patterns.matching import as_values, those
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.uses import Uses
from narrower.plans.versions import Versions
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term, is_literal, literal, value_of
from narrower.rdf.vocabulary import RDF, RDFS, is_built_in
from narrower.schema.concepts import BroaderProperties

# What these say of a term is true of its ancestors too. Equivalence and disjointness are not.
_TRUE_OF_ANCESTORS = (RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)


def carry_out(steps: Sequence[Step], data: IndexedData, versions: Versions) -> Rewrite:
    """Carry the steps out on the data.

    Patterns go first: they find instances by the current schema, and so by the old names.
    """
    rewrite = Rewrite(data, steps)
    for step in dict.fromkeys(steps):
        if migration := MIGRATIONS.get(step.action):
            migration(rewrite, step, versions)
    _move(rewrite, versions)
    fates = versions.routes.fates.values()
    _empty(rewrite, [s for s in fates if s.action in (*GENERALIZATIONS, "delete")], versions)
    for step in fates:
        if step.action == "invert":
            _invert(rewrite, step, versions.routes.end(step.new))
    _retype_literals(rewrite, versions)
    return rewrite


def _move(rewrite: Rewrite, versions: Versions) -> None:
    routes = versions.routes
    ends = {step: routes.end(old) for old, step in routes.moves.items()}
    renames = {step: end for step, end in ends.items() if routes.is_renamed(step.old)}
    replacements = {step: end for step, end in ends.items() if step not in renames}
    staying = _kept_for_their_meaning(rewrite, replacements, versions)
    rewrite.substitute(PREDICATE, ends)
    rewrite.substitute(OBJECT, ends, staying)
    # What the data says about a replaced term, its label for one, is not true of the successor.
    rewrite.substitute(SUBJECT, renames)
    described = rewrite.rows(rewrite.numbers(step.old for step in replacements))
    message = "that the data itself describes, which is not taken to be true of the successor"
    _report(rewrite, described, SUBJECT, versions, message)


def _kept_for_their_meaning(
    rewrite: Rewrite, replacements: Mapping[Step, Term], versions: Versions
) -> Numbers:
    """Report and return the rows that would say something else with the successor as object."""
    loose = (s.old for s, end in replacements.items() if not versions.means_the_same(s.old, end))
    negated = under_negation(rewrite, rewrite.rows(objects=rewrite.numbers(loose)))
    message = "left on the old term, as it stands under a negation or in a definition"
    _report(rewrite, negated, OBJECT, versions, message)

    roles = versions.roles_after
    no_classes = (s.old for s, end in replacements.items() if TermRole.CLASS not in roles(end))
    typing = rewrite.rows(None, rewrite.numbers([RDF.type]), rewrite.numbers(no_classes))
    _report(rewrite, typing, OBJECT, versions, "left with the old class, as its successor is none")
    return np.concatenate([negated, typing])


def _report(rewrite: Rewrite, rows: Numbers, column: int, versions: Versions, message: str) -> None:
    """Report these rows' subjects, each under the step for the term in this column."""
    subjects = defaultdict(list)
    for subject, term in rewrite.quads[rows][:, [SUBJECT, column]].tolist():
        subjects[rewrite.terms.texts[term]].append(subject)
    for term, nodes in sorted(subjects.items()):
        rewrite.report(versions.routes.moves[term], message, np.array(nodes))


def _empty(rewrite: Rewrite, steps: Sequence[Step], versions: Versions) -> None:
    """Generalize or delete. The rows are found at once, since a thesaurus can have many steps."""
    if not steps:
        return
    olds, typing = rewrite.numbers(step.old for step in steps), rewrite.numbers([RDF.type])
    links = BroaderProperties.declared_in(versions.ontology.graph)
    upward = rewrite.numbers([*_TRUE_OF_ANCESTORS, *links.upward])
    by_term = {step.old: step for step in steps}

    def empty(column: int, rows: Numbers, *, deleting: bool = True) -> None:
        for term, some in _by_term(rewrite, rows, column).items():
            if (step := by_term[term]).action != "delete":
                first, *more = (rewrite.terms[each] for each in versions.broader(step))
                for other in more:
                    rewrite.copy(step, some, column, other)
                rewrite.change(step, some, column, first)
            elif deleting:
                rewrite.remove(step, some)

    empty(
        OBJECT,
        np.concatenate([rewrite.rows(None, typing, olds), as_values(rewrite, olds, versions)]),
    )
    # The data's own hierarchy passes to the broader term, and is no statement to delete.
    empty(OBJECT, rewrite.rows(None, upward, olds), deleting=False)
    empty(SUBJECT, rewrite.rows(olds, rewrite.numbers(links.downward)), deleting=False)
    empty(PREDICATE, rewrite.rows(predicates=olds))


def _by_term(rewrite: Rewrite, rows: Numbers, column: int) -> dict[Term, Numbers]:
    rows = rows[np.argsort(rewrite.quads[rows, column], kind="stable")]
    numbers, starts = np.unique(rewrite.quads[rows, column], return_index=True)
    texts = map(rewrite.terms.texts.__getitem__, numbers.tolist())
    return dict(zip(texts, np.split(rows, starts[1:]), strict=False))


def _invert(rewrite: Rewrite, step: Step, successor: Term) -> None:
    rows = rewrite.rows(predicates=rewrite.numbers([step.old]))
    subjects, objects = rewrite.quads[rows, SUBJECT], rewrite.quads[rows, OBJECT]
    turning = ~np.isin(objects, those(rewrite, objects, is_literal))
    rewrite.report(step, "left as they are, as a literal cannot be a subject", subjects[~turning])
    rewrite.change(step, rows[turning], PREDICATE, rewrite.terms[successor])
    rewrite.change(step, rows[turning], SUBJECT, objects[turning])
    rewrite.change(step, rows[turning], OBJECT, subjects[turning])


def _retype_literals(rewrite: Rewrite, versions: Versions) -> None:
    """Retype or delete the literals whose datatype the plan moves, generalizes or deletes."""
    routes, both = versions.routes, (versions.schema.axioms, versions.ontology.axioms)
    datatypes = {term for axioms in both for term in axioms.datatypes}
    if not any({old, routes.end(old)} & datatypes for old in routes.fates):
        return
    uses = Uses(rewrite.source, *both)
    for datatype in sorted(uses.literals.keys() & routes.fates.keys()):
        step, end = routes.fates[datatype], routes.end(datatype)
        rows, last = rewrite.rows(objects=uses.typed([datatype])), routes.fates.get(end)
        if last and last.action == "delete":
            rewrite.remove(step, rows)
            continue
        if last and last.action in GENERALIZATIONS:
            end = versions.broader(last)[0]
        if end != datatype and (end in datatypes or is_built_in(end)):
            texts = (value_of(rewrite.terms.texts[n]) for n in rewrite.quads[rows, OBJECT].tolist())
            retyped = [rewrite.terms[literal(text, datatype=end)] for text in texts]
            rewrite.change(step, rows, OBJECT, np.array(retyped, np.int32))

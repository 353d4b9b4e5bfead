"""Finding the instances and statements that a pattern's row speaks of."""

from collections.abc import Callable

import numpy as np

from narrower.plans.draft import Draft
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.possibilities.census import sort_of
from narrower.possibilities.groups import Numbers, distinct, ends_of, pair_keys
from narrower.possibilities.profiles import Sort
from narrower.rdf.dataset import OBJECT, SUBJECT
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.schema import End


def named(draft: Draft, term: Term, versions: Versions) -> Numbers:
    """The term's numbers, under its old name and its new one."""
    return draft.numbers(versions.routes.names(term))


def instances_of(draft: Draft, class_: Term, versions: Versions) -> Numbers:
    """The instances for which the class is certain, whether stated or inferred."""
    schema = versions.schema
    itself = schema.classes.bit(versions.current_name(class_))
    types = draft.numbers([class_, *schema.classes.members(schema.classes.below(itself))])
    typed = draft.column(SUBJECT, None, draft.numbers([RDF.type]), types)

    def inferred(end: End, column: int) -> Numbers:
        # The current domains and ranges hold of the data as it came, not of what has been moved.
        properties = enumerate(schema.properties.terms)
        implying = draft.numbers(
            term for n, term in properties if end.implied(schema.properties.only(n)) & itself
        )
        nodes: Numbers = draft.source.match(predicates=implying)[:, column]
        return nodes

    subjects = np.concatenate([typed, inferred(schema.domains, SUBJECT)])
    objects = inferred(schema.ranges, OBJECT)
    found = np.union1d(
        curated(draft, subjects, versions, described=True),
        curated(draft, objects, versions, described=False),
    )
    if draft.is_untouched:
        return found
    # An earlier step may have removed some of them.
    mentioned = [draft.column(SUBJECT, found), draft.column(OBJECT, None, None, found)]
    return distinct(np.concatenate(mentioned))


def spared_members(draft: Draft, step: Step, versions: Versions) -> Numbers:
    """Report and return the instances of the subclasses that do not leave with the step's class."""
    classes = versions.schema.classes
    leaving = classes.mask([step.old, *versions.leaving_with(step.old)])
    staying = draft.numbers(classes.members(classes.below(classes.bit(step.old)) & ~leaving))
    rows = draft.rows(predicates=draft.numbers([RDF.type]), objects=staying)
    members = distinct(draft.quads[rows, SUBJECT])
    draft.report(step, "spared, as their subclass stays or has a row of its own", members)
    return members


def typing_as(draft: Draft, nodes: Numbers, class_: Term, versions: Versions) -> Numbers:
    """The rows that give the nodes this class, or one above or below it."""
    classes = versions.schema.classes
    itself = classes.bit(class_)
    kin = draft.numbers(classes.members(classes.above(itself) | classes.below(itself)))
    return draft.rows(nodes, draft.numbers([RDF.type]), kin)


def curated(draft: Draft, nodes: Numbers, versions: Versions, *, described: bool) -> Numbers:
    """Those of the nodes that are neither literals nor the ontology's own."""
    schema = versions.schema
    return those(draft, nodes, lambda t: sort_of(t, schema, described=described) is Sort.RESOURCE)


def those(draft: Draft, nodes: Numbers, test: Callable[[Term], bool]) -> Numbers:
    """The distinct nodes whose term passes the test."""
    nodes, texts = distinct(nodes), draft.terms.texts
    return np.array([node for node in nodes.tolist() if test(texts[node])], np.int32)


def pairs_of(draft: Draft, rows: Numbers) -> tuple[Numbers, Numbers]:
    """The rows' subjects and objects. A pair that several graphs state comes once."""
    return ends_of(distinct(pair_keys(draft.quads[rows, SUBJECT], draft.quads[rows, OBJECT])))


def occurrences(draft: Draft, nodes: Numbers) -> Numbers:
    """For each term number, how often it is among the nodes."""
    return np.bincount(nodes, minlength=len(draft.terms))

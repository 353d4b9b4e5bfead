"""Finding the instances and statements that a pattern's row speaks of."""

from collections.abc import Callable

import numpy as np

from narrower.arrays import Numbers, distinct, ends_of, pair_keys
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.possibilities.census import sort_of
from narrower.possibilities.profiles import Sort
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.concepts import is_structural
from narrower.schema.schema import End


def named(rewrite: Rewrite, term: Term, versions: Versions) -> Numbers:
    """The term's numbers, under its old name and its new one."""
    return rewrite.numbers(versions.routes.names(term))


def as_values(rewrite: Rewrite, concepts: Numbers, versions: Versions) -> Numbers:
    """The rows that give one of these concepts or classes as a value."""
    schema = versions.schema
    rows = rewrite.rows(objects=those(rewrite, concepts, lambda t: t not in schema.properties))
    predicates = rewrite.quads[rows, PREDICATE]
    # The rows may have their new predicates already, which the current schema does not know.
    links = schema.axioms.broader_properties | versions.ontology.axioms.broader_properties
    classifying = those(rewrite, predicates, lambda p: not is_structural(p) and p not in links)
    found: Numbers = rows[np.isin(predicates, classifying)]
    return found


def instances_of(rewrite: Rewrite, class_: Term, versions: Versions) -> Numbers:
    """The instances for which the class is certain, whether stated or inferred."""
    schema = versions.schema
    itself = schema.classes.bit(versions.current_name(class_))
    types = rewrite.numbers([class_, *schema.classes.members(schema.classes.below(itself))])
    typed = rewrite.column(SUBJECT, None, rewrite.numbers([RDF.type]), types)

    def inferred(end: End, column: int) -> Numbers:
        # The current domains and ranges hold of the data as it came, not of what has been moved.
        properties = enumerate(schema.properties.terms)
        implying = rewrite.numbers(
            term for n, term in properties if end.implied(schema.properties.only(n)) & itself
        )
        nodes: Numbers = rewrite.source.match(predicates=implying)[:, column]
        return nodes

    subjects = np.concatenate([typed, inferred(schema.domains, SUBJECT)])
    objects = inferred(schema.ranges, OBJECT)
    found = np.union1d(
        curated(rewrite, subjects, versions, described=True),
        curated(rewrite, objects, versions, described=False),
    )
    if rewrite.is_untouched:
        return found
    # An earlier step may have removed some of them.
    mentioned = [rewrite.column(SUBJECT, found), rewrite.column(OBJECT, None, None, found)]
    return distinct(np.concatenate(mentioned))


def spared_members(rewrite: Rewrite, step: Step, versions: Versions) -> Numbers:
    """Report and return the instances of the subclasses that do not leave with the step's class."""
    classes = versions.schema.classes
    leaving = classes.mask([step.old, *versions.leaving_with(step.old)])
    staying = rewrite.numbers(classes.members(classes.below(classes.bit(step.old)) & ~leaving))
    rows = rewrite.rows(predicates=rewrite.numbers([RDF.type]), objects=staying)
    members = distinct(rewrite.quads[rows, SUBJECT])
    rewrite.report(step, "spared, as their subclass stays or has a row of its own", members)
    return members


def typing_as(rewrite: Rewrite, nodes: Numbers, class_: Term, versions: Versions) -> Numbers:
    """The rows that give the nodes this class, or one above or below it."""
    classes = versions.schema.classes
    itself = classes.bit(class_)
    kin = rewrite.numbers(classes.members(classes.above(itself) | classes.below(itself)))
    return rewrite.rows(nodes, rewrite.numbers([RDF.type]), kin)


def curated(rewrite: Rewrite, nodes: Numbers, versions: Versions, *, described: bool) -> Numbers:
    """Those of the nodes that are neither literals nor the ontology's own."""
    schema = versions.schema
    return those(rewrite, nodes, lambda t: sort_of(t, schema, described=described) is Sort.RESOURCE)


def those(rewrite: Rewrite, nodes: Numbers, test: Callable[[Term], bool]) -> Numbers:
    """The distinct nodes whose term passes the test."""
    nodes, texts = distinct(nodes), rewrite.terms.texts
    return np.array([node for node in nodes.tolist() if test(texts[node])], np.int32)


def pairs_of(rewrite: Rewrite, rows: Numbers) -> tuple[Numbers, Numbers]:
    """The rows' subjects and objects. A pair that several graphs state comes once."""
    return ends_of(distinct(pair_keys(rewrite.quads[rows, SUBJECT], rewrite.quads[rows, OBJECT])))


def occurrences(rewrite: Rewrite, nodes: Numbers) -> Numbers:
    """For each term number, how often it is among the nodes."""
    return np.bincount(nodes, minlength=len(rewrite.terms))

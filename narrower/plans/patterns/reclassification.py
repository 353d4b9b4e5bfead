"""Turning a tree of classes into the entries of a vocabulary, and back."""

import numpy as np

from narrower.arrays import Numbers
from narrower.plans.actions import TermRole
from narrower.plans.patterns.matching import instances_of, named, spared_members, those, typing_as
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT, encode
from narrower.rdf.terms import DEFAULT_GRAPH, Term, Triple, is_iri
from narrower.rdf.vocabulary import OWL, RDF, RDFS
from narrower.schema.axiom_reader import CLASS_RELATIONS, CLASS_TYPES
from narrower.schema.hierarchy import Hierarchy


def to_instances(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    entries = versions.leaving_with(step.old)
    spared_members(rewrite, step, versions)
    numbers, typing = rewrite.numbers(entries), rewrite.numbers([RDF.type])
    rewrite.remove(step, rewrite.rows(numbers, typing, rewrite.numbers(CLASS_TYPES)))
    rewrite.remove(step, rewrite.rows(numbers, rewrite.numbers(CLASS_RELATIONS)))

    members = rewrite.rows(predicates=typing, objects=numbers)
    # They are still instances of the root, unless the root is now the class of the entries.
    if versions.routes.end(step.old) != versions.routes.end(step.new):
        rewrite.copy(step, members, OBJECT, rewrite.terms[step.old])
    rewrite.change(step, members, PREDICATE, rewrite.terms[step["property"]])
    rewrite.add(step, *encode(_vocabulary(entries, step, versions), rewrite.terms).T)


def to_classes(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    instances = instances_of(rewrite, step.old, versions)
    in_data = those(rewrite, instances, is_iri)
    rewrite.report(
        step, "left as they are, as a class needs an IRI", np.setdiff1d(instances, in_data)
    )
    entries = np.union1d(in_data, rewrite.numbers(_individuals_made_classes(step, versions)))

    members = rewrite.rows(predicates=named(rewrite, step["property"], versions), objects=entries)
    rewrite.remove(step, typing_as(rewrite, entries, step.old, versions))
    rewrite.change(step, members, PREDICATE, rewrite.terms[RDF.type])
    children = _links_to_subclasses(rewrite, step, entries, versions)

    undeclared = those(
        rewrite, entries, lambda term: TermRole.CLASS not in versions.new_roles[term]
    )
    graph = rewrite.terms[DEFAULT_GRAPH]
    roots = np.setdiff1d(undeclared, children)
    rewrite.add(step, undeclared, rewrite.terms[RDF.type], rewrite.terms[OWL.Class], graph)
    rewrite.add(step, roots, rewrite.terms[RDFS.subClassOf], rewrite.terms[step.new], graph)


def _vocabulary(entries: list[Term], step: Step, versions: Versions) -> list[Triple]:
    """What must be said of the entries, apart from those that the new version has itself."""
    classes = versions.schema.classes
    tree = classes.mask(entries)
    triples: list[Triple] = []
    for entry in entries:
        if TermRole.INDIVIDUAL not in versions.new_roles[entry]:
            parents = classes.members(classes.parents[classes.number[entry]] & tree)
            triples.append((entry, RDF.type, step.new))
            triples += [(entry, step["link"], parent) for parent in parents if step["link"]]
    return triples


def _individuals_made_classes(step: Step, versions: Versions) -> list[Term]:
    classes = versions.schema.classes
    subtree = classes.below(classes.bit(step.old))
    return [
        individual
        for individual, types in versions.schema.individuals.items()
        if types & subtree and TermRole.CLASS in versions.new_roles[individual]
    ]


def _links_to_subclasses(
    rewrite: Rewrite, step: Step, entries: Numbers, versions: Versions
) -> Numbers:
    """Turn the links between entries into subclass links, and return those with a parent now."""
    if not step["link"]:
        return entries[:0]
    rows = rewrite.rows(entries, named(rewrite, step["link"], versions), entries)
    texts = rewrite.terms.texts
    edges = [(texts[s], texts[o]) for s, o in rewrite.quads[rows][:, [SUBJECT, OBJECT]].tolist()]
    tree = Hierarchy({term for edge in edges for term in edge}, edges)
    # As subclasses, the entries on a cycle would all become one class.
    circular = np.array([bool(tree.up[tree.number[o]] & tree.bit(s)) for s, o in edges], bool)
    on_cycles = rewrite.quads[rows[circular], SUBJECT]
    rewrite.report(step, "on a cycle of links, which are left as they are", on_cycles)
    rewrite.change(step, rows[~circular], PREDICATE, rewrite.terms[RDFS.subClassOf])
    children: Numbers = rewrite.quads[rows[~circular], SUBJECT]
    return children

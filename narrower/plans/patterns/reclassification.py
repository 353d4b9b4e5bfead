"""Turning a tree of classes into the entries of a vocabulary, and back."""

import numpy as np

from narrower.plans.actions import Role
from narrower.plans.draft import Draft
from narrower.plans.patterns.matching import instances_of, named, spared_members, those, typing_as
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.possibilities.groups import Numbers
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT, encode
from narrower.rdf.terms import DEFAULT_GRAPH, Term, Triple, is_iri
from narrower.rdf.vocabulary import OWL, RDF, RDFS
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.reading import CLASS_RELATIONS, CLASS_TYPES


def to_instances(draft: Draft, step: Step, versions: Versions) -> None:
    entries = versions.leaving_with(step.old)
    spared_members(draft, step, versions)
    numbers, typing = draft.numbers(entries), draft.numbers([RDF.type])
    draft.remove(step, draft.rows(numbers, typing, draft.numbers(CLASS_TYPES)))
    draft.remove(step, draft.rows(numbers, draft.numbers(CLASS_RELATIONS)))

    members = draft.rows(predicates=typing, objects=numbers)
    # They are still instances of the root, unless the root is now the class of the entries.
    if versions.routes.end(step.old) != versions.routes.end(step.new):
        draft.copy(step, members, OBJECT, draft.terms[step.old])
    draft.change(step, members, PREDICATE, draft.terms[step["property"]])
    draft.add(step, *encode(_vocabulary(entries, step, versions), draft.terms).T)


def to_classes(draft: Draft, step: Step, versions: Versions) -> None:
    instances = instances_of(draft, step.old, versions)
    in_data = those(draft, instances, is_iri)
    draft.report(
        step, "left as they are, as a class needs an IRI", np.setdiff1d(instances, in_data)
    )
    entries = np.union1d(in_data, draft.numbers(_individuals_made_classes(step, versions)))

    members = draft.rows(predicates=named(draft, step["property"], versions), objects=entries)
    draft.remove(step, typing_as(draft, entries, step.old, versions))
    draft.change(step, members, PREDICATE, draft.terms[RDF.type])
    children = _links_to_subclasses(draft, step, entries, versions)

    undeclared = those(draft, entries, lambda term: Role.CLASS not in versions.new_roles[term])
    graph = draft.terms[DEFAULT_GRAPH]
    roots = np.setdiff1d(undeclared, children)
    draft.add(step, undeclared, draft.terms[RDF.type], draft.terms[OWL.Class], graph)
    draft.add(step, roots, draft.terms[RDFS.subClassOf], draft.terms[step.new], graph)


def _vocabulary(entries: list[Term], step: Step, versions: Versions) -> list[Triple]:
    """What must be said of the entries, apart from those that the new version has itself."""
    classes = versions.schema.classes
    tree = classes.mask(entries)
    triples: list[Triple] = []
    for entry in entries:
        if Role.INDIVIDUAL not in versions.new_roles[entry]:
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
        if types & subtree and Role.CLASS in versions.new_roles[individual]
    ]


def _links_to_subclasses(draft: Draft, step: Step, entries: Numbers, versions: Versions) -> Numbers:
    """Returns the entries that now have a parent."""
    if not step["link"]:
        return entries[:0]
    rows = draft.rows(entries, named(draft, step["link"], versions), entries)
    texts = draft.terms.texts
    edges = [(texts[s], texts[o]) for s, o in draft.quads[rows][:, [SUBJECT, OBJECT]].tolist()]
    tree = Hierarchy({term for edge in edges for term in edge}, edges)
    # As subclasses, the entries on a cycle would all become one class.
    circular = np.array([bool(tree.up[tree.number[o]] & tree.bit(s)) for s, o in edges], bool)
    on_cycles = draft.quads[rows[circular], SUBJECT]
    draft.report(step, "on a cycle of links, which are left as they are", on_cycles)
    draft.change(step, rows[~circular], PREDICATE, draft.terms[RDFS.subClassOf])
    children: Numbers = draft.quads[rows[~circular], SUBJECT]
    return children

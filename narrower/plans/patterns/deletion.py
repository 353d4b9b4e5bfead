"""Deleting a class together with its instances."""

import numpy as np

from narrower.plans.actions import Role
from narrower.plans.draft import Draft
from narrower.plans.patterns.matching import spared_members
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.possibilities.groups import Numbers
from narrower.rdf.dataset import OBJECT, SUBJECT
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF, RDFS


def cut(draft: Draft, step: Step, versions: Versions) -> None:
    """The subtree goes. The data's own properties of it are widened to what is left above."""
    classes = draft.numbers([step.old, *versions.leaving_with(step.old)])
    _delete_instances(draft, step, classes, versions)
    _delete_descriptions(draft, step, classes)
    schema_links = draft.numbers([RDFS.domain, RDFS.range, RDFS.subClassOf])
    rows = draft.rows(predicates=schema_links, objects=classes)
    if parents := [draft.terms[term] for term in versions.nearest_survivors(step.old)]:
        for other in parents[1:]:
            draft.copy(step, rows, OBJECT, other)
        draft.change(step, rows, OBJECT, parents[0])
    else:
        draft.remove(step, rows)


def delete_subtree(draft: Draft, step: Step, versions: Versions) -> None:
    """As `cut`, but the properties that are attached to the subtree go too."""
    properties = draft.numbers(_attached({step.old, *versions.leaving_with(step.old)}, versions))
    _delete_descriptions(draft, step, properties)
    cut(draft, step, versions)
    draft.remove(step, draft.rows(predicates=properties))


def _delete_instances(draft: Draft, step: Step, classes: Numbers, versions: Versions) -> None:
    # Only a stated type condemns an instance. An inferred one may vanish with the new version.
    typing = draft.numbers([RDF.type])
    memberships = draft.rows(predicates=typing, objects=classes)
    spared = spared_members(draft, step, versions)
    instances = np.setdiff1d(draft.quads[memberships, SUBJECT], spared)
    draft.report(step, "deleted with all that is said of them", instances)

    hierarchy = versions.schema.classes
    above = draft.numbers(hierarchy.members(hierarchy.above(hierarchy.bit(step.old))))
    rows = draft.rows(instances, typing)
    types = draft.quads[rows]
    unrelated = ~np.isin(types[:, OBJECT], np.concatenate([classes, above]))
    draft.report(step, "deleted although they have another class too", types[unrelated, SUBJECT])

    draft.remove(step, memberships)
    draft.remove(step, draft.rows(subjects=instances))
    draft.remove(step, draft.rows(objects=instances))


def _delete_descriptions(draft: Draft, step: Step, terms: Numbers) -> None:
    """What the data itself says about these classes or properties."""
    draft.remove(step, draft.rows(subjects=terms))


def _attached(classes: set[Term], versions: Versions) -> list[Term]:
    axioms = versions.schema.axioms
    ends = (*axioms.domains, *axioms.ranges, *axioms.domain_choices, *axioms.range_choices)
    attached = {property_ for property_, *one_of in ends if classes.issuperset(one_of)}
    return sorted(term for term in attached if versions.is_abandoned(term, Role.PROPERTY))

"""Deleting a class together with its instances."""

import numpy as np

from narrower.arrays import Numbers
from narrower.plans.actions import TermRole
from narrower.plans.patterns.matching import as_values, spared_members
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.rdf.dataset import OBJECT, SUBJECT
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF, RDFS


def cut(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    """Delete a class, the subclasses that leave with it, and their instances.

    The data's own properties of those classes are widened to what is left above.
    """
    classes = rewrite.numbers([step.old, *versions.leaving_with(step.old)])
    _delete_instances(rewrite, step, classes, versions)
    _delete_descriptions(rewrite, step, classes)
    rewrite.remove(step, as_values(rewrite, classes, versions))
    schema_links = rewrite.numbers([RDFS.domain, RDFS.range, RDFS.subClassOf])
    rows = rewrite.rows(predicates=schema_links, objects=classes)
    if parents := [rewrite.terms[term] for term in versions.nearest_survivors(step.old)]:
        for other in parents[1:]:
            rewrite.copy(step, rows, OBJECT, other)
        rewrite.change(step, rows, OBJECT, parents[0])
    else:
        rewrite.remove(step, rows)


def delete_subtree(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    """As `cut`, but the properties that are attached to the subtree go too.

    Of concepts only the values go: a record is not deleted for its subject.
    """
    if step.old not in versions.schema.classes:
        concepts = rewrite.numbers([step.old, *versions.leaving_with(step.old)])
        rewrite.remove(step, as_values(rewrite, concepts, versions))
        _delete_descriptions(rewrite, step, concepts)
        return
    properties = rewrite.numbers(_attached({step.old, *versions.leaving_with(step.old)}, versions))
    _delete_descriptions(rewrite, step, properties)
    cut(rewrite, step, versions)
    rewrite.remove(step, rewrite.rows(predicates=properties))


def _delete_instances(rewrite: Rewrite, step: Step, classes: Numbers, versions: Versions) -> None:
    # Only a stated type condemns an instance. An inferred one may vanish with the new version.
    typing = rewrite.numbers([RDF.type])
    memberships = rewrite.rows(predicates=typing, objects=classes)
    spared = spared_members(rewrite, step, versions)
    instances = np.setdiff1d(rewrite.quads[memberships, SUBJECT], spared)
    rewrite.report(step, "deleted with all that is said of them", instances)

    hierarchy = versions.schema.classes
    above = rewrite.numbers(hierarchy.members(hierarchy.above(hierarchy.bit(step.old))))
    rows = rewrite.rows(instances, typing)
    types = rewrite.quads[rows]
    unrelated = ~np.isin(types[:, OBJECT], np.concatenate([classes, above]))
    rewrite.report(step, "deleted although they have another class too", types[unrelated, SUBJECT])

    rewrite.remove(step, memberships)
    rewrite.remove(step, rewrite.rows(subjects=instances))
    rewrite.remove(step, rewrite.rows(objects=instances))


def _delete_descriptions(rewrite: Rewrite, step: Step, terms: Numbers) -> None:
    """What the data itself says about these classes or properties."""
    rewrite.remove(step, rewrite.rows(subjects=terms))


def _attached(classes: set[Term], versions: Versions) -> list[Term]:
    axioms = versions.schema.axioms
    ends = (*axioms.domains, *axioms.ranges, *axioms.domain_choices, *axioms.range_choices)
    attached = {property_ for property_, *one_of in ends if classes.issuperset(one_of)}
    return sorted(term for term in attached if versions.is_abandoned(term, TermRole.PROPERTY))

"""The two versions that a plan lies between, and what it leaves standing of the first."""

from dataclasses import dataclass
from functools import cached_property

from narrower.plans.actions import ACTIONS, GENERALIZATIONS, TermRole
from narrower.plans.routes import Routes
from narrower.plans.steps import Step
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import OWL, RDF, RDFS
from narrower.schema.axioms import Axioms
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema

# Any ontology has these without declaring them.
_STANDARD_CLASSES = frozenset({OWL.Thing, RDFS.Resource})
_STANDARD_PROPERTIES = frozenset(
    {RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy, RDFS.member, RDF.value, OWL.sameAs}
)


class Roles:
    """What each term is to one version."""

    def __init__(self, axioms: Axioms) -> None:
        classes = axioms.classes | _STANDARD_CLASSES
        properties = axioms.properties | _STANDARD_PROPERTIES
        individuals = frozenset(term for term, _ in axioms.individuals) - classes - properties
        self._terms = {
            TermRole.CLASS: classes,
            TermRole.PROPERTY: properties,
            TermRole.INDIVIDUAL: individuals,
        }

    def __getitem__(self, term: Term) -> set[TermRole]:
        return {role for role, terms in self._terms.items() if term in terms}

    def terms(self) -> set[Term]:
        """All that have a role."""
        return {term for terms in self._terms.values() for term in terms}


@dataclass(frozen=True, eq=False)
class Versions:
    schema: Schema
    """The current one, with the terms that the data uses."""
    ontology: Ontology
    """The new version."""
    routes: Routes

    @cached_property
    def old_roles(self) -> Roles:
        return Roles(self.schema.axioms)

    @cached_property
    def new_roles(self) -> Roles:
        return Roles(self.ontology.axioms)

    def is_live(self, term: Term, role: TermRole) -> bool:
        """Whether the new version has the term in this role, and does not deprecate it."""
        return role in self.new_roles[term] and term not in self.ontology.axioms.deprecated

    def current_name(self, term: Term) -> Term:
        """What the current schema calls a term that a pattern may give by its new name."""
        names = (term, *self.routes.names(term))
        return next(filter(self.schema.defines, names), term)

    def ancestors(self, term: Term) -> list[Term]:
        """The terms above this one in the current schema, each under the name that it ends with."""
        hierarchy, _ = self._place_of(term)
        above = hierarchy.above(hierarchy.bit(term)) & ~hierarchy.bit(term)
        return [self.routes.end(ancestor) for ancestor in hierarchy.members(above)]

    def nearest_survivors(self, term: Term) -> list[Term]:
        """The lowest of its ancestors that are in good standing after the plan."""
        hierarchy, role = self._place_of(term)
        above = hierarchy.members(hierarchy.above(hierarchy.bit(term)) & ~hierarchy.bit(term))
        ends = {ancestor: self.routes.end(ancestor) for ancestor in above}
        surviving = (a for a, end in ends.items() if end != term and self._survives(end, role))
        return sorted(
            {ends[a] for a in hierarchy.members(hierarchy.lowest(hierarchy.mask(surviving)))}
        )

    def broader(self, step: Step) -> list[Term]:
        """Where a step that generalizes sends its statements."""
        if not step.new:
            top = [OWL.Thing] if step.action == "merge_into_parent" else []
            return self.nearest_survivors(step.old) or top
        return [self.routes.end(step.new)]

    def leaving_with(self, root: Term) -> list[Term]:
        """The subclasses that share the root's fate. One that has a future of its own is spared."""
        classes = self.schema.classes
        below = classes.members(classes.below(classes.bit(root)) & ~classes.bit(root))
        return [term for term in below if self.is_abandoned(term, TermRole.CLASS)]

    def is_abandoned(self, term: Term, role: TermRole) -> bool:
        """Whether neither the new version nor a row of the plan provides for the term."""
        return not self.is_live(term, role) and term not in self.routes.fates

    def is_emptied(self, term: Term) -> bool:
        """Whether the plan deletes or generalizes the term's statements."""
        fate = self.routes.fates.get(term)
        return fate is not None and (fate.action in GENERALIZATIONS or ACTIONS[fate.action].deletes)

    def _survives(self, term: Term, role: TermRole) -> bool:
        return self.is_live(term, role) and not self.is_emptied(term)

    def _place_of(self, term: Term) -> tuple[Hierarchy, TermRole]:
        if term in self.schema.classes:
            return self.schema.classes, TermRole.CLASS
        return self.schema.properties, TermRole.PROPERTY

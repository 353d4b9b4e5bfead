"""The two versions that a plan lies between, and what it leaves standing of the first."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property

from narrower.plans.actions import ACTIONS, GENERALIZATIONS, TermRole
from narrower.plans.routes import Routes
from narrower.plans.steps import Step
from narrower.rdf.terms import Term, local_name
from narrower.rdf.vocabulary import OWL, RDF, RDFS, XSD
from narrower.schema.axioms import Axioms
from narrower.schema.deprecation import MARKERS, equivalents_in
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema

# Any ontology has these without declaring them.
_STANDARD_CLASSES = frozenset({OWL.Thing, RDFS.Resource})
_STANDARD_PROPERTIES = frozenset(
    {RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy, RDFS.member, RDF.value, OWL.sameAs}
)


_NAMED_THINGS = frozenset({TermRole.CONCEPT, TermRole.INDIVIDUAL})


def is_same_kind(old: Set[TermRole], new: Set[TermRole]) -> bool:
    """Whether a term with the first roles can be renamed to one with the second."""
    return bool(old & new or (old & _NAMED_THINGS and new & _NAMED_THINGS))


def can_be_values(old: Set[TermRole], new: Set[TermRole]) -> bool:
    """Whether the one can replace the other as a value, though not as a class."""
    return bool(old - {TermRole.PROPERTY} and new - {TermRole.PROPERTY})


class Roles:
    """What each term is to one version."""

    def __init__(self, axioms: Axioms) -> None:
        classes = axioms.classes | _STANDARD_CLASSES
        properties = axioms.properties | _STANDARD_PROPERTIES
        concepts = axioms.concepts - classes - properties
        individuals = frozenset(term for term, _ in axioms.individuals) - classes - properties
        self._terms = {
            TermRole.CLASS: classes,
            TermRole.PROPERTY: properties,
            # What release 0.1.0 stored does not tell concepts from other individuals.
            TermRole.CONCEPT: concepts if axioms.knows_concepts else individuals,
            TermRole.INDIVIDUAL: individuals - concepts,
        }

    def __getitem__(self, term: Term) -> set[TermRole]:
        roles = {role for role, terms in self._terms.items() if term in terms}
        return roles or ({TermRole.CLASS} if term.startswith(f"<{XSD}") else roles)

    def terms(self) -> set[Term]:
        """All that have a role."""
        return {term for terms in self._terms.values() for term in terms}


@dataclass(frozen=True, eq=False)
class Versions:
    """The current schema and the new ontology, with the routes of the plan between them."""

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
        # Whatever can be a value stands in the hierarchy of concepts, and that includes classes.
        roles = {role, TermRole.CLASS} if role is TermRole.CONCEPT else {role}
        is_retired = term in self.ontology.axioms.deprecated or term in MARKERS
        return bool(roles & self.new_roles[term]) and not is_retired

    def roles_after(self, term: Term) -> set[TermRole]:
        """The term's roles after the upgrade.

        The data's own terms stay, so the current schema counts where the new version is silent.
        """
        return self.new_roles[term] or self.old_roles[term]

    def means_the_same(self, term: Term, successor: Term) -> bool:
        """Whether the two are stated to be equivalent, or one is the other in another namespace."""
        if successor in self._equivalents.get(term, ()):
            return True
        return local_name(term) == local_name(successor) and successor not in self.ancestors(term)

    @cached_property
    def _equivalents(self) -> dict[Term, list[Term]]:
        return equivalents_in(self.ontology.graph, self.routes.moves)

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
            has_top = step.action == "merge_into_parent" and step.old in self.schema.classes
            top = [OWL.Thing] if has_top else []
            return self.nearest_survivors(step.old) or top
        return [self.routes.end(step.new)]

    def leaving_with(self, root: Term) -> list[Term]:
        """The terms below the root that share its fate. One with a future of its own is spared."""
        hierarchy, role = self._place_of(root)
        below = hierarchy.members(hierarchy.below(hierarchy.bit(root)) & ~hierarchy.bit(root))
        return [term for term in below if self.is_abandoned(term, role)]

    def is_abandoned(self, term: Term, role: TermRole) -> bool:
        """Whether neither the new version nor a row of the plan provides for the term."""
        return not self.is_live(term, role) and term not in self.routes.fates

    def is_emptied(self, term: Term) -> bool:
        """Whether the plan deletes, generalizes or inverts the term's statements."""
        if fate := self.routes.fates.get(term):
            return fate.action in (*GENERALIZATIONS, "invert") or ACTIONS[fate.action].deletes
        return False

    def _survives(self, term: Term, role: TermRole) -> bool:
        return self.is_live(term, role) and not self.is_emptied(term)

    def _place_of(self, term: Term) -> tuple[Hierarchy, TermRole]:
        if term in self.schema.classes:
            return self.schema.classes, TermRole.CLASS
        if term in self.schema.axioms.concepts:
            return self.schema.concepts, TermRole.CONCEPT
        return self.schema.properties, TermRole.PROPERTY

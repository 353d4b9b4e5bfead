"""What a new version makes of each term."""

from collections import defaultdict
from enum import StrEnum

from narrower.plans.versions import Roles
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.deprecation import Retirement, retirements
from narrower.schema.ontology import Ontology


class Status(StrEnum):
    KEPT = "kept"
    DROPPED = "dropped"
    DEPRECATED = "deprecated"
    ALIAS = "alias"
    UNKNOWN = "unknown"
    """Neither version has it."""

    @property
    def is_retired(self) -> bool:
        return self not in (Status.KEPT, Status.UNKNOWN)


class Statuses:
    """Says of any term whether a new version keeps or retires it, and what succeeds it."""

    def __init__(self, old: Ontology, new: Ontology) -> None:
        self.old_roles, self.new_roles = Roles(old.axioms), Roles(new.axioms)
        self._retirements = retirements(new.graph, new.prefixes, new.signs)
        self._inverses: dict[Term, set[Term]] = defaultdict(set)
        for pair in old.axioms.inverses | new.axioms.inverses:
            for term, other in (pair, pair[::-1]):
                self._inverses[term].add(other)

    def __getitem__(self, term: Term) -> Status:
        if said := self._retirements.get(term):
            return Status.DEPRECATED if said.deprecated else Status.ALIAS
        if self.new_roles[term] or (self.old_roles[term] and is_built_in(term)):
            return Status.KEPT
        return Status.DROPPED if self.old_roles[term] else Status.UNKNOWN

    def retired(self) -> set[Term]:
        """All terms that the new version drops, deprecates or keeps only as an alias."""
        terms = {*self.old_roles.terms(), *self._retirements}
        return {term for term in terms if self[term].is_retired and not is_built_in(term)}

    def inverses(self, term: Term) -> set[Term]:
        """The properties that either version calls its inverse."""
        return self._inverses.get(term, set()) - {term}

    def retirement(self, term: Term) -> Retirement:
        return self._retirements.get(term, Retirement())

    def successors(self, term: Term) -> tuple[Term, ...]:
        said = self.retirement(term)
        return said.replaced_by or said.consider

    def onward(self, term: Term) -> list[Term]:
        """The term, its successors, theirs and so on, nearest first."""
        reached = [term]
        for each in reached:
            reached += [later for later in self.successors(each) if later not in reached]
        return reached

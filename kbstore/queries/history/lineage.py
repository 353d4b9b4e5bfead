"""A term across the versions of the ontology: its names in each, and what has been below it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from uuid import UUID

from kbstore.models import Revision
from kbstore.storage import revisions
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term
from narrower.schema.renames import VersionKey

NamesByVersion = dict[VersionKey, set[Term]]


class Lineage:
    """Follows terms through all versions that a knowledge base has had, the undone ones too."""

    def __init__(self, store: Snapshot) -> None:
        self._store, self._history = store, store.compiled.renames
        self._revisions: dict[VersionKey, list[tuple[int, UUID]]] = defaultdict(list)
        rows = Revision.objects.filter(version__kb=store.kb).order_by("-version")
        for version, id_, token in rows.values_list("version", "id", "token"):
            self._revisions[version].append((id_, token))

    def names(self, term: Term) -> NamesByVersion:
        """The names in each version of the term that last had this one, and of those merged in."""
        return self._everywhere(self._meant_by(term))

    def names_in(self, at: VersionKey, term: Term, since: VersionKey | None = None) -> list[Term]:
        """A term's names in one version. With `since`, its name is meant as that version has it."""
        return sorted(self._in(at, {since: {term}} if since else self._meant_by(term)))

    def family(self, term: Term) -> NamesByVersion:
        """The names in each version of the term, and of whatever has been below it in any."""
        found = newest = self.names(term)
        while any(newest.values()):
            below = {version: self._below(version, terms) for version, terms in newest.items()}
            reached = self._everywhere({v: terms - found[v] for v, terms in below.items()})
            newest = {version: terms - found[version] for version, terms in reached.items()}
            found = {version: terms | newest[version] for version, terms in found.items()}
        return {version: terms - self._given_up(version, terms) for version, terms in found.items()}

    def _given_up(self, version: VersionKey, terms: set[Term]) -> set[Term]:
        """The names that the version's own plan took from another term, and that it lacks."""
        names = terms & self._history.mapping(version).renames.keys()
        kept = self._revisions[version]
        return {
            n for n in names if not any(revisions.compiled(*r).schema.has_term(n) for r in kept)
        }

    def _meant_by(self, term: Term) -> NamesByVersion:
        history = self._history
        if term in history.former_names:
            return {history.current: {term, history.former_names[term]}}
        if not self._store.schema.has_term(term):
            for version in self._revisions:
                if term in history.mapping(version).old_names:
                    return {version: {term}}
        return {history.current: {term}}

    def _everywhere(self, starts: NamesByVersion) -> NamesByVersion:
        return {version: self._in(version, starts) for version in self._revisions}

    def _in(self, at: VersionKey, starts: NamesByVersion) -> set[Term]:
        return set().union(*(self._history.names(t, since, at) for since, t in starts.items()))

    def _below(self, version: VersionKey, terms: set[Term]) -> set[Term]:
        hierarchies = [_children(*revision) for revision in self._revisions[version]]
        found, newest = set(terms), terms
        while newest:
            newest = {c for t in newest for edges in hierarchies for c in edges.get(t, ())} - found
            found |= newest
        return found


@lru_cache(16)
def _children(revision_id: int, token: UUID) -> Mapping[Term, list[Term]]:
    axioms = revisions.compiled(revision_id, token).schema.axioms
    children = defaultdict(list)
    for child, parent in axioms.subclasses | axioms.subproperties | axioms.broader:
        children[parent].append(child)
    return children

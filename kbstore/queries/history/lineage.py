"""A term across the versions of the ontology: its other names, and what has been below it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from uuid import UUID

from kbstore.models import Revision, Version
from kbstore.storage import revisions
from kbstore.storage.reading import Reading
from narrower.rdf.terms import Term

Edges = Mapping[Term, list[Term]]


class Lineage:
    def __init__(self, store: Reading) -> None:
        self._kb = store.kb
        maps = Version.objects.filter(kb=store.kb).values_list("renamed", flat=True)
        renames = {pair for renamed in maps for pair in renamed.items()}
        self._later = _edges(renames)
        self._earlier = _edges((new, old) for old, new in renames)

    def names(self, term: Term) -> set[Term]:
        """Itself, what it became, and all that became one of those."""
        return _reach(_reach({term}, [self._later]), [self._earlier])

    def family(self, term: Term) -> set[Term]:
        """Under all their names: itself, and whatever has been below it in any version."""
        kept = Revision.objects.filter(version__kb=self._kb).values_list("id", "token")
        hierarchies = [_children(*revision) for revision in kept]
        return _reach(self.names(term), [self._later, self._earlier, *hierarchies])


@lru_cache(64)
def _children(revision_id: int, token: UUID) -> Edges:
    axioms = revisions.compiled(revision_id, token).schema.axioms
    return _edges((parent, child) for child, parent in axioms.subclasses | axioms.subproperties)


def _edges(pairs: Iterable[tuple[Term, Term]]) -> Edges:
    edges = defaultdict(list)
    for start, end in pairs:
        edges[start].append(end)
    return edges


def _reach(start: set[Term], graphs: list[Edges]) -> set[Term]:
    found, newest = set(start), start
    while newest:
        newest = {end for term in newest for edges in graphs for end in edges.get(term, ())} - found
        found |= newest
    return found

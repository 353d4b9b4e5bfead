"""Finding the statements around a few instances, by index."""

from collections.abc import Collection, Iterable
from functools import cached_property

from django.db.models import QuerySet

from kbstore.models import Link, Statement
from kbstore.storage.link_source import LinkSource, near_pairs
from kbstore.storage.ranges import declared_ranges
from kbstore.storage.reading import Reading
from narrower.possibilities.profiles import Profile
from narrower.propagation.links import Links
from narrower.rdf.terms import Quad, Term
from narrower.rdf.vocabulary import RDF

QUAD = ("subject", "predicate", "object", "graph")


class StoredStatements:
    """The engine's `Statements`. Nodes are ids."""

    def __init__(self, store: Reading) -> None:
        self._store = store
        self.rulebook = store.rulebook
        self.links: Links = LinkSource(store.link_profiles)

    def nodes(self, terms: Iterable[Term]) -> dict[Term, int]:
        return self._store.lexicon.ids(terms)

    def terms(self, nodes: Iterable[int]) -> dict[int, Term]:
        return self._store.lexicon.texts(nodes)

    def profiles(self, terms: Iterable[Term]) -> dict[Term, Profile]:
        ids = self.nodes(terms)
        pointers = self._store.profile_ids(ids.values())
        profiles = self._store.profiles.get(pointers.values())
        return {term: profiles[pointers[id_]] for term, id_ in ids.items() if id_ in pointers}

    def ranges(self, property_: Term) -> set[Term]:
        return declared_ranges(self._store, property_)

    def between(self, pairs: Collection[tuple[Term, Term]]) -> list[Quad]:
        return list(self.curated_between(pairs))

    def curated_between(self, pairs: Collection[tuple[Term, Term]]) -> dict[Quad, bool]:
        """The statements of these pairs, and whether a curator made each."""
        ids = self.nodes(term for pair in pairs for term in pair)
        known = {(ids[s], ids[o]) for s, o in pairs if s in ids and o in ids}
        near = Statement.objects.filter(near_pairs(known)).values_list(*QUAD, "curated")
        rows = [row for row in near if (row[0], row[2]) in known]
        quads = self._store.spelled(row[:4] for row in rows)
        return {quad: row[4] for quad, row in zip(quads, rows, strict=True)}

    def at(
        self,
        node: Term,
        predicates: Collection[Term] | None,
        *,
        outgoing: bool,
        limit: int | None = None,
    ) -> list[Quad]:
        id_ = self._store.lexicon.id(node)
        if id_ is None:
            return []
        rows: list[tuple[int, ...]] = []
        for found in [Statement.objects.filter(subject=id_)] if outgoing else self._incoming(id_):
            if predicates is not None:
                found = found.filter(predicate__among=self.nodes(predicates).values())
            rows += found.values_list(*QUAD)[:limit]
        return self._store.spelled(rows)

    def _incoming(self, id_: int) -> list[QuerySet[Statement]]:
        """Links lead to all of them but those whose subject is no instance."""
        pointing = Statement.objects.filter(object=id_).exclude(
            predicate=self._store.term_id(RDF.type)
        )
        linked = pointing.filter(subject__in=Link.objects.filter(object=id_).values("subject"))
        if not self.outsiders:
            return [linked]
        return [linked, pointing.filter(subject__among=self.outsiders)]

    @cached_property
    def outsiders(self) -> set[int]:
        """The ids of the subjects and objects that are no instances."""
        ids = {self._store.kb.base + number for number in self._store.outsiders()}
        return ids - self._store.profile_ids(ids).keys() if ids else ids

"""Finding the statements around a few instances, by index."""

from collections.abc import Collection, Iterable

from django.db.models import QuerySet

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, Statement
from kbstore.models.statements import QUAD_COLUMNS
from kbstore.storage.link_source import LinkSource, keys_of
from kbstore.storage.ranges import declared_ranges
from kbstore.storage.replaced_values import amendments
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.stored_data import StoredData
from narrower.corrections.statements import Statements
from narrower.possibilities.profiles import Profile
from narrower.propagation.links import Links
from narrower.rdf.terms import Quad, Term, Triple
from narrower.rdf.vocabulary import RDF


class StoredStatements(Statements):
    """The engine's `Statements`. Nodes are ids."""

    def __init__(self, store: Snapshot) -> None:
        self._store = store
        self.data, self.classifying = StoredData(store), store.classifying
        self.rulebook = store.rulebook
        self.links: Links = LinkSource(store.link_profiles)

    def nodes(self, terms: Iterable[Term]) -> dict[Term, int]:
        return self._store.terms.ids(terms)

    def terms(self, nodes: Iterable[int]) -> dict[int, Term]:
        return self._store.terms.texts(nodes)

    def profiles(self, terms: Iterable[Term]) -> dict[Term, Profile]:
        ids = self.nodes(terms)
        pointers = self._store.profile_ids(ids.values())
        profiles = self._store.profiles.get(pointers.values())
        return {term: profiles[pointers[id_]] for term, id_ in ids.items() if id_ in pointers}

    def ranges(self, property_: Term) -> set[Term]:
        return declared_ranges(self._store, property_)

    def replaced(self, instance: Term) -> list[Triple]:
        """The instance's values that narrower ones replaced, found in the log.

        A decision removes nothing else. Of a triple's entries in the log, the last one holds.
        """
        entries = Entry.objects.filter(
            subject__among=self.nodes([instance]).values(),
            effect__in=(Entry.Effect.ADDED, Entry.Effect.REMOVED),
            changeset__action__in=Changeset.BY_HAND,
            changeset__undone=False,
        )
        terms, now = (
            ("subject__text", "predicate__text", "object__text"),
            self._store.compiled.renames,
        )
        rows = entries.order_by("changeset_id").values_list(
            *terms, "changeset__revision__version", "effect", "changeset__action"
        )
        by_a_decision = {
            now.triple((s, p, o), version): effect == Entry.Effect.REMOVED
            and action in Changeset.DECISIONS
            for s, p, o, version, effect, action in rows
        }
        logged = {triple for triple, is_replaced in by_a_decision.items() if triple and is_replaced}
        amended = amendments(self._store, self.nodes([instance]).values())
        return sorted(logged - amended.never_there | amended.replaced)

    def curated_between(self, pairs: Collection[tuple[Term, Term]]) -> dict[Quad, bool]:
        """The statements of these pairs, and whether a curator made each."""
        base, ids = self._store.kb.base, self.nodes(term for pair in pairs for term in pair)
        known = keys_of([(ids[s], ids[o]) for s, o in pairs if s in ids and o in ids], base)
        rows = bulk.fetch_pairs(Statement, base, known, *QUAD_COLUMNS, "curated")
        quads = self._store.spelled(rows[:, :4].tolist())
        return dict(zip(quads, (rows[:, 4] == 1).tolist(), strict=True))


def pointing_to(store: Snapshot, id_: int) -> QuerySet[Statement]:
    """The statements that have this term as their object, but not as the class of `rdf:type`."""
    return Statement.objects.filter(object=id_).exclude(predicate=store.term_id(RDF.type))

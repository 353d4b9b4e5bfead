"""A knowledge base as one transaction sees it."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from uuid import UUID

from django.db.models import F, QuerySet

from kbstore.db.locks import consistent_reads
from kbstore.db.prepared import Prepared
from kbstore.models import Changeset, Instance, KnowledgeBase, Link, Revision, Statement, Version
from kbstore.storage import revisions
from kbstore.storage.link_source import LinkSource
from kbstore.storage.profiles import ProfileTable, link_profile_table, profile_table
from kbstore.storage.reader import Languages, reader_languages
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.terms import TermIds
from narrower.decisions.batch import DecisionBatch
from narrower.possibilities.claims import nodes_of
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.tally import Tally
from narrower.propagation.rulebook import Rulebook
from narrower.propagation.settling import propagator
from narrower.rdf.terms import Quad, Term, Triple
from narrower.schema.glossary import INSTANCE_LABELS, Glossary
from narrower.schema.schema import Schema

profiles_of = Prepared(
    lambda ids: Instance.objects.filter(term__among=ids).values_list("term", "profile")
)
"""Reads the profile ids of instances, and takes no lock. `Transaction.profile_ids` locks them."""
_links_from = Prepared(
    lambda subjects: Link.objects.filter(subject__among=subjects).values_list(
        "subject", "object", "profile"
    )
)
_tally = Prepared(lambda pk: Revision.objects.filter(pk=pk).values_list("tally"))
_with_token = Prepared(
    lambda pk: KnowledgeBase.objects.annotate(token=F("revision__token")).filter(pk=pk)
)


class Snapshot:
    def __init__(self, kb: KnowledgeBase, languages: Languages = ()) -> None:
        self.kb = fresh = _as_it_stands(kb)
        self.languages = (*languages, fresh.language) if fresh.language else languages
        """For labels: the reader's, then the knowledge base's. A transaction has no reader."""
        self.terms = TermIds(fresh)
        self._token: UUID | None = vars(fresh)["token"] and UUID(str(vars(fresh)["token"]))

    @cached_property
    def compiled(self) -> CompiledRevision:
        assert self.kb.revision_id is not None
        return revisions.compiled(self.kb.revision_id, self._token)

    @property
    def schema(self) -> Schema:
        return self.compiled.schema

    @property
    def glossary(self) -> Glossary:
        """For display. `compiled.glossary` is the same for every reader."""
        glossary = self.compiled.glossary
        return glossary.in_languages(self.languages) if self.languages else glossary

    @property
    def rulebook(self) -> Rulebook:
        return self.compiled.rulebook(self.kb)

    @cached_property
    def profiles(self) -> ProfileTable[Profile]:
        return profile_table(self.kb, self.compiled)

    @cached_property
    def link_profiles(self) -> ProfileTable[LinkProfile]:
        return link_profile_table(self.kb, self.compiled)

    @cached_property
    def version(self) -> Version:
        return Version.objects.get(revisions=self.kb.revision_id)

    @property
    def revision(self) -> QuerySet[Revision]:
        return Revision.objects.filter(pk=self.compiled.revision_id)

    @property
    def statements(self) -> QuerySet[Statement]:
        return Statement.objects.filter(subject__gte=self.kb.ids[0], subject__lte=self.kb.ids[1])

    @property
    def instances(self) -> QuerySet[Instance]:
        return Instance.objects.filter(term__gte=self.kb.ids[0], term__lte=self.kb.ids[1])

    @property
    def links(self) -> QuerySet[Link]:
        return Link.objects.filter(subject__gte=self.kb.ids[0], subject__lte=self.kb.ids[1])

    @property
    def changesets(self) -> QuerySet[Changeset]:
        return Changeset.objects.filter(id__range=self.kb.ids)

    def tally(self) -> Tally:
        [(stored,)] = _tally(self.compiled.revision_id)
        return self.compiled.encoding.read_tally(json.loads(stored))

    @property
    def label_properties(self) -> dict[int, Term]:
        """By id. The schema has every property that the data uses."""
        numbers = self.compiled.numbers
        return {self.term_id(term): term for term in INSTANCE_LABELS if term in numbers}

    def term_id(self, term: Term) -> int:
        """The id of a class, a property, a concept or `rdf:type`, without a query."""
        return self.kb.base + self.compiled.numbers[term]

    def spelled(self, rows: Iterable[Iterable[int]]) -> list[Quad]:
        """Rows of subject, predicate, object and graph ids, as terms."""
        ids = [tuple(row) for row in rows]
        texts = self.terms.texts({id_ for row in ids for id_ in row})
        return [(texts[s], texts[p], texts[o], texts[g]) for s, p, o, g in ids]

    def quads(self, statements: QuerySet[Statement]) -> list[Quad]:
        return self.spelled(statements.values_list("subject", "predicate", "object", "graph"))

    def batch(self, triples: Iterable[Triple]) -> "StoredBatch":
        triples = list(triples)
        batch = StoredBatch(self, {nodes_of(self.schema, triple) for triple in triples})
        if (
            self.kb.rules
            and self.schema.properties.mask(t[1] for t in triples) & self.rulebook.gives
        ):
            links = LinkSource(self.link_profiles)
            batch.propagate = propagator(self.rulebook, links, batch.pairs, self.terms.texts)
        return batch

    def profile_ids(self, instances: Iterable[int]) -> dict[int, int]:
        return dict(profiles_of(instances))


class StoredBatch(DecisionBatch):
    """A batch of decisions that remembers the ids of the rows that it was read from."""

    def __init__(self, store: Snapshot, named: set[tuple[Term, ...]]) -> None:
        self.ids = store.terms.ids(node for nodes in named for node in nodes)
        self.profile_ids = store.profile_ids(self.ids.values())
        self.pairs = pairs = {
            (self.ids[nodes[0]], self.ids[nodes[1]]): (nodes[0], nodes[1])
            for nodes in named
            if len(nodes) == 2 and all(node in self.ids for node in nodes)
        }
        self.link_ids: dict[tuple[Term, Term], int] = {}
        if pairs:
            for subject, object_, profile in _links_from({subject for subject, _ in pairs}):
                if (subject, object_) in pairs:
                    self.link_ids[pairs[subject, object_]] = profile

        profiles = store.profiles.get(self.profile_ids.values())
        links = store.link_profiles.get(self.link_ids.values())
        super().__init__(
            store.schema,
            {
                t: profiles[self.profile_ids[i]]
                for t, i in self.ids.items()
                if i in self.profile_ids
            },
            {pair: links[id_] for pair, id_ in self.link_ids.items()},
            store.compiled.renames.former_names,
        )


def _as_it_stands(kb: KnowledgeBase) -> KnowledgeBase:
    for fresh in KnowledgeBase.objects.raw(*_with_token.statement(kb.pk)):
        return fresh
    raise KnowledgeBase.DoesNotExist


@contextmanager
def reading(kb: KnowledgeBase) -> Iterator[Snapshot]:
    """Readers see the state before a change or after it, never a mixture."""
    with consistent_reads():
        yield Snapshot(kb, reader_languages())

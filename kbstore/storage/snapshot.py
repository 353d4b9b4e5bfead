"""A knowledge base as one transaction sees it."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from uuid import UUID

from django.db.models import F, QuerySet

from kbstore.db.locks import consistent_reads
from kbstore.db.prepared import Prepared
from kbstore.models import (
    Changeset,
    Instance,
    KnowledgeBase,
    Link,
    Revision,
    Statement,
    Value,
    Version,
)
from kbstore.storage import revisions
from kbstore.storage.link_source import LinkSource
from kbstore.storage.profiles import ProfileTable, link_profile_table, profile_table
from kbstore.storage.reader import Languages, reader_languages
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.terms import TermIds
from kbstore.storage.value_profiles import ValueProfiles, read_settings
from narrower.decisions.batch import DecisionBatch
from narrower.possibilities.claims import Named
from narrower.possibilities.overlap import Held, by_instance
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.tally import Tally
from narrower.possibilities.values import Holder, ValuePart, ValueSettings, assembled
from narrower.propagation.rulebook import Rulebook
from narrower.propagation.settling import propagator
from narrower.rdf.terms import Quad, Term, Triple
from narrower.schema.glossary import INSTANCE_LABELS, Glossary
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema, Vocabulary

profiles_of = Prepared(
    lambda ids: Instance.objects.filter(term__among=ids).values_list("term", "profile")
)
"""Reads the profile ids of instances, and takes no lock. `Transaction.profile_ids` locks them."""
_links_from = Prepared(
    lambda subjects: Link.objects.filter(subject__among=subjects).values_list(
        "subject", "object", "profile"
    )
)
_values_of = Prepared(
    lambda subjects: Value.objects.filter(subject__among=subjects).values_list(
        "subject", "predicate", "object", "profile"
    )
)
_statements_of = Prepared(
    lambda subjects: Statement.objects.filter(subject__among=subjects).values_list(
        "subject", "predicate", "object"
    )
)
_tally = Prepared(lambda pk: Revision.objects.filter(pk=pk).values_list("tally"))
_with_token = Prepared(
    lambda pk: KnowledgeBase.objects.annotate(token=F("revision__token")).filter(pk=pk)
)


class Snapshot:
    """One consistent view of a knowledge base: its row, its schema, its terms and its profiles.

    Open one with `reading`. Code calls it `store`.
    """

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
        """The glossary in the reader's languages. `compiled.glossary` is the same for all."""
        glossary = self.compiled.glossary
        return glossary.in_languages(self.languages) if self.languages else glossary

    def search_terms(self, vocabulary: Vocabulary, text: str, among: Mask) -> Sequence[Term]:
        """Those of these terms that the words find, by the reader's labels. Slice the result."""
        return self.compiled.name_index(vocabulary).search(text, among, self.languages)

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
    def value_profiles(self) -> ValueProfiles:
        return ValueProfiles(self.kb, self.compiled, self.value_settings.ignored)

    @cached_property
    def value_settings(self) -> ValueSettings:
        return read_settings(self.kb, self.compiled)

    @property
    def classifying(self) -> Mapping[Term, int]:
        """The classifying properties, those that are off included, with their numbers of values."""
        counts: Mapping[Term, int] = self.kb.counts.get("values", {})
        return counts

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
    def values(self) -> QuerySet[Value]:
        return Value.objects.filter(subject__gte=self.kb.ids[0], subject__lte=self.kb.ids[1])

    @property
    def changesets(self) -> QuerySet[Changeset]:
        return Changeset.objects.filter(id__range=self.kb.ids)

    def tally(self) -> Tally:
        [(stored,)] = _tally(self.compiled.revision_id)
        return self.compiled.encoding.read_tally(json.loads(stored))

    @property
    def label_properties(self) -> dict[int, Term]:
        """The properties that give instances their labels, by id, as far as the schema has them."""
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
        batch = StoredBatch(self, Named.by(self.schema, triples))
        if (
            self.kb.rules
            and self.schema.properties.mask(t[1] for t in triples) & self.rulebook.gives
        ):
            links = LinkSource(self.link_profiles)
            batch.propagate = propagator(self.rulebook, links, batch.pairs, self.terms.texts)
        return batch

    def profile_ids(self, instances: Iterable[int]) -> dict[int, int]:
        return dict(profiles_of(instances))

    def reserve(self, concepts: Collection[int]) -> None:
        """Prepare for a decision that may make instances of these. A reader needs nothing."""

    def parts(self, instances: Collection[int]) -> list[tuple[int, int, ValuePart]]:
        """The parts of these instances' values, each with its instance's id and its own."""
        rows = _values_of(instances) if instances and self.classifying else []
        parts = self.value_profiles.get(row[3] for row in rows)
        return [(subject, id_, parts[id_]) for subject, _, _, id_ in rows]

    def held(self, instances: Collection[int]) -> dict[int, Held]:
        """The values of those of these instances that have any, by their ids."""
        names = {id_: str(id_) for id_ in instances}
        parts = ((names[subject], part) for subject, _, part in self.parts(instances))
        values = assembled(self.schema, self.classifying, self.stated_values(names), parts)
        return {int(name): its for name, its in by_instance(values).items()}

    @cached_property
    def may_overlap(self) -> bool:
        """Whether values may cover some possible links (see `narrower.possibilities.overlap`)."""
        has_concepts = self.classifying and self.schema.axioms.concepts
        return bool(has_concepts) and self.tally().may_overlap(self.schema, self.classifying)

    def stated_values(self, instances: Mapping[int, Term]) -> list[Triple]:
        """The statements that give these instances, which are given by id, their values."""
        if not instances or not self.classifying:
            return []
        base, terms = self.kb.base, self.compiled.terms
        predicates = {self.term_id(term): term for term in self.classifying}
        return [
            (instances[s], predicates[p], concept)
            for s, p, o in _statements_of(instances)
            if p in predicates and self.schema.is_concept(concept := terms.get(o - base, ""))
        ]


class StoredBatch(DecisionBatch):
    """A batch of decisions that remembers the ids of the rows that it was read from."""

    def __init__(self, store: Snapshot, named: Named) -> None:
        self.ids = ids = store.terms.ids(named.nodes)
        if named.valued:
            concepts = store.schema.axioms.concepts
            store.reserve([id_ for term, id_ in ids.items() if term in concepts])
        self.profile_ids = store.profile_ids(ids.values())
        self.pairs = pairs = {
            (ids[s], ids[o]): (s, o) for s, o in named.pairs if s in ids and o in ids
        }
        valued = {ids[term]: term for term in named.valued if ids.get(term) in self.profile_ids}
        parts = store.parts(valued)
        self.stated_values = store.stated_values(valued)
        self.part_ids: dict[Holder, dict[Term | None, int]] = defaultdict(dict)
        """The profile id of each holder's parts, by their concept."""
        for subject, id_, part in parts:
            self.part_ids[valued[subject], part.predicate][part.concept] = id_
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
            values=assembled(
                store.schema,
                store.classifying,
                self.stated_values,
                ((valued[subject], part) for subject, _, part in parts),
            ),
            reopens_conditional=store.kb.conditional,
        )


def _as_it_stands(kb: KnowledgeBase) -> KnowledgeBase:
    for fresh in KnowledgeBase.objects.raw(*_with_token.statement(kb.pk)):
        return fresh
    raise KnowledgeBase.DoesNotExist


@contextmanager
def reading(kb: KnowledgeBase) -> Iterator[Snapshot]:
    """Open a snapshot, which shows the state before a change or after it, never a mixture."""
    with consistent_reads():
        yield Snapshot(kb, reader_languages())

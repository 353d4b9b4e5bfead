"""What ranking needs to know, each part from a few indexed queries, and the model that is kept."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from django.db import connection
from django.db.models import Exists, OuterRef

from kbstore.models import Statement, TermRow
from kbstore.queries.advice import advice_on
from kbstore.queries.workbench.examples import StoredExamples
from kbstore.storage.labels import labels_of
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.profiles import Sort
from narrower.ranking import Advice, Case, Example, Model, Node, Ranker, Scored, Scores
from narrower.ranking.evidence import MOST_PRECEDENTS, MOST_SAMPLED
from narrower.rdf.terms import Term, Triple
from narrower.rdf.vocabulary import RDF

# The first few statements at each instance. One with 100,000 costs no more than one with 16.
_OUTGOING = """
    SELECT subject_id, predicate_id, object_id FROM kbstore_statement
    WHERE subject_id = {node} AND predicate_id <> {typing}
    ORDER BY object_id, predicate_id LIMIT {most}"""
_INCOMING = """
    SELECT object_id, predicate_id, subject_id FROM kbstore_statement
    WHERE object_id = {node} AND predicate_id <> {typing} ORDER BY predicate_id LIMIT {most}"""
_STATING = "SELECT subject_id, predicate_id, object_id, curated FROM kbstore_statement WHERE "
_WITH_OBJECT = _STATING + "object_id = {node} AND predicate_id = {predicate} LIMIT {most}"
_WITH_PREDICATE = _STATING + "predicate_id = {node} ORDER BY subject_id LIMIT {most}"
_NODES_AT_ONCE = 250
_DRAWN = 3 * MOST_SAMPLED
"""The terms among which the sample is sought. Most of the others are literals."""
_FEW_RECORDS = 100
"""Data this small is read again after each change, since one decision alters what is usual."""


@dataclass
class _Kept:
    """What a process keeps for one revision."""

    ranker: Ranker
    learned: tuple[StoredExamples, Model] | None = None
    lock: Lock = field(default_factory=Lock)


_kept: WeakKeyDictionary[CompiledRevision, _Kept] = WeakKeyDictionary()


def score(
    store: Snapshot,
    cases: Iterable[Case],
    top: int | None = 3,
    *,
    per_stated: bool = False,
    least: float = 0.0,
) -> Iterator[Scores]:
    """`Model.score`, with all that this snapshot's decisions teach."""
    evidence = StoredEvidence(store)
    model = evidence.model(ranker_of(store.compiled))
    return model.score(cases, evidence, top, per_stated=per_stated, least=least)


def judge(store: Snapshot, cases: Iterable[Case], terms: Iterable[Term]) -> Iterator[Scored]:
    """`Model.judge`, with all that this snapshot's decisions teach."""
    evidence = StoredEvidence(store)
    return evidence.model(ranker_of(store.compiled)).judge(cases, terms, evidence)


def ranker_of(compiled: CompiledRevision) -> Ranker:
    return _kept_for(compiled).ranker


def _kept_for(compiled: CompiledRevision) -> _Kept:
    if compiled not in _kept:
        _kept.setdefault(compiled, _Kept(Ranker(compiled.schema, compiled.glossary)))
    return _kept[compiled]


def statements_near(
    store: Snapshot, ids: Collection[int], *, incoming: bool, most: int = 16
) -> list[tuple[int, int, int]]:
    """Rows of instance, predicate and the other end, without `rdf:type`."""
    template = _INCOMING if incoming else _OUTGOING
    return _for_each(template, ids, typing=store.term_id(RDF.type), most=most)


def _for_each(template: str, ids: Collection[int], **numbers: int) -> list[Any]:
    """The rows that a query with a limit gives for each of these ids as its `node`."""
    nodes, limits = [int(id_) for id_ in ids], {name: int(n) for name, n in numbers.items()}
    if not nodes:
        return []
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            each = template.format(node="nodes.id", **limits)
            sql = (
                f"SELECT found.* FROM unnest(%s::bigint[]) AS nodes(id), LATERAL ({each}) AS found"
            )
            cursor.execute(sql, [nodes])
            return list(cursor.fetchall())
        rows = []
        for start in range(0, len(nodes), _NODES_AT_ONCE):
            parts = (
                template.format(node=n, **limits) for n in nodes[start : start + _NODES_AT_ONCE]
            )
            cursor.execute(" UNION ALL ".join(f"SELECT * FROM ({part})" for part in parts))
            rows += cursor.fetchall()
        return rows


class StoredEvidence:
    """The engine's `Evidence`, read from a snapshot."""

    def __init__(self, store: Snapshot) -> None:
        self._store = store

    def model(self, ranker: Ranker) -> Model:
        """The ranking model that this process keeps, brought up to date.

        One that is ahead of this snapshot serves as it is.
        """
        store, kept = self._store, _kept_for(self._store.compiled)
        if ranker is not kept.ranker:
            return ranker.model(self)
        with kept.lock:
            examples, model = kept.learned or (None, None)
            if examples and model and examples.head >= store.kb.base + store.kb.head:
                return model
            is_large = model and len(model.experience.background.records) > _FEW_RECORDS
            if examples and is_large and (later := examples.brought_up_to(store)):
                self._examples = later
            else:
                model = None
            kept.learned = self._examples, ranker.model(self, model)
            return kept.learned[1]

    def nodes(self, terms: Collection[Term]) -> Mapping[Term, Node]:
        store = self._store
        ids = store.terms.ids(terms)
        profile_ids = store.profile_ids(ids.values()) if ids else {}
        profiles = store.profiles.get(profile_ids.values())
        labels = labels_of(store, profile_ids) if profile_ids else {}
        return {
            term: Node(labels.get(id_, ""), profiles[profile_ids[id_]].basis)
            for term, id_ in ids.items()
            if id_ in profile_ids
        }

    def statements(
        self, nodes: Collection[Term], *, inverse: bool, most: int
    ) -> Mapping[Term, Sequence[tuple[Term, Term]]]:
        store, found = self._store, defaultdict(list)
        ids = store.terms.ids(nodes).values()
        rows = statements_near(store, ids, incoming=inverse, most=most)
        texts = store.terms.texts({id_ for row in rows for id_ in row})
        for node, predicate, other in sorted(rows, key=lambda row: (row[2], row[1])):
            found[texts[node]].append((texts[predicate], texts[other]))
        return dict(found)

    def sample(self) -> Sequence[Term]:
        store, size = self._store, len(self._store.terms)
        drawn = store.kb.base + np.random.default_rng(0).choice(size, min(size, _DRAWN), False)
        profile_ids = store.profile_ids(drawn.tolist())
        profiles = store.profiles.get(profile_ids.values())
        instances = (id_ for id_ in drawn.tolist() if id_ in profile_ids)
        resources = [i for i in instances if profiles[profile_ids[i]].basis.sort is Sort.RESOURCE]
        return list(store.terms.texts(resources[:MOST_SAMPLED]).values())

    def examples(self) -> Sequence[Example]:
        return list(self._examples)

    @cached_property
    def _examples(self) -> StoredExamples:
        return StoredExamples.read(self._store)

    def precedents(self, dimension: Dimension, terms: Collection[Term]) -> Iterable[Triple]:
        store = self._store
        if dimension.predicate:
            template, predicate = _WITH_OBJECT, store.term_id(dimension.predicate)
            stating = Statement.objects.filter(object=OuterRef("id"), predicate=predicate)
        else:
            template, predicate = _WITH_PREDICATE, 0
            stating = Statement.objects.filter(predicate=OuterRef("id"))
        used = TermRow.objects.filter(Exists(stating), id__among=store.terms.ids(terms).values())
        ids = list(used.values_list("id", flat=True))
        rows = _for_each(template, ids, predicate=predicate, most=MOST_PRECEDENTS)
        texts = store.terms.texts({id_ for row in rows for id_ in row[:3]})
        return [(texts[s], texts[p], texts[o]) for s, p, o, curated in sorted(rows) if not curated]

    def advice(self, subjects: Collection[Term]) -> Iterable[Advice]:
        return advice_on(self._store, subjects)

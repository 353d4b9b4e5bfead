"""What ranking needs to know, each part from a few indexed queries."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from django.db import connection
from django.db.models import QuerySet, Sum

from kbstore.db.prepared import Prepared
from kbstore.models import Changeset, PrecedentRow
from kbstore.storage.labels import labels_of
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Verdict
from narrower.ranking import Example, Facts, Neighbour, Precedent, Ranker
from narrower.ranking.evidence import MOST_EXAMPLES, MOST_NEIGHBOURS
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF

_EXAMPLES_OF_ONE_CHANGESET = 50
_rankers: WeakKeyDictionary[CompiledRevision, Ranker] = WeakKeyDictionary()

# The first few statements at each instance. One with 100,000 costs no more than one with 16.
_OUTGOING = """
    SELECT subject_id, predicate_id, object_id FROM kbstore_statement
    WHERE subject_id = {node} AND predicate_id <> {typing} ORDER BY object_id LIMIT {most}"""
_INCOMING = """
    SELECT s.object_id, s.predicate_id, s.subject_id
    FROM (SELECT subject_id FROM kbstore_link WHERE object_id = {node} LIMIT {most}) AS near
    JOIN kbstore_statement AS s ON s.subject_id = near.subject_id AND s.object_id = {node}"""
_NODES_AT_ONCE = 250
_VERSION = "changeset__revision__version"


@Prepared
def _sums(likenesses: Collection[int], first: int, last: int) -> QuerySet[Any, Any]:
    precedents = PrecedentRow.objects.filter(
        likeness__among=likenesses, changeset__gte=first, changeset__lte=last
    )
    groups = precedents.values_list("likeness", "term__text", _VERSION, "accepted", "as_object")
    return groups.annotate(Sum("times"))


@Prepared
def _recent_precedents(first: int, last: int) -> QuerySet[Any, Any]:
    standing = Changeset.objects.filter(
        id__range=(first, last), action__in=Changeset.CURATION, undone=False
    )
    precedents = PrecedentRow.objects.filter(
        changeset__in=standing.order_by("-id").values("id")[:MOST_EXAMPLES],
        ordinal__lt=_EXAMPLES_OF_ONE_CHANGESET,
        as_object=False,
        times__gt=0,
    ).order_by("-accepted", "ordinal", "-changeset_id")
    return precedents.values_list("subject", "term", "object", "accepted", _VERSION)[:MOST_EXAMPLES]


def ranker_of(compiled: CompiledRevision) -> Ranker:
    if compiled not in _rankers:
        _rankers[compiled] = Ranker(compiled.schema, compiled.glossary)
    return _rankers[compiled]


def statements_near(
    store: Snapshot, ids: Collection[int], *, incoming: bool, most: int = MOST_NEIGHBOURS
) -> list[tuple[int, int, int]]:
    """Rows of instance, predicate and the other end, without `rdf:type`."""
    template, nodes = _INCOMING if incoming else _OUTGOING, [int(id_) for id_ in ids]
    limits = {"typing": store.term_id(RDF.type), "most": int(most)}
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
    def __init__(self, store: Snapshot) -> None:
        self._store = store

    def facts(self, instances: Collection[Term]) -> Mapping[Term, Facts]:
        store = self._store
        named = self._named(store.terms.ids(instances).values())
        sides = [statements_near(store, named, incoming=incoming) for incoming in (False, True)]
        texts = store.terms.texts({id_ for rows in sides for row in rows for id_ in row[1:]})
        profile_ids = store.profile_ids({row[2] for rows in sides for row in rows})
        profiles = store.profiles.get(profile_ids.values())
        near: dict[tuple[int, int], list[Neighbour]] = defaultdict(list)
        for side, rows in enumerate(sides):
            for node, predicate, other in rows:
                profile = profiles.get(profile_ids.get(other, 0))
                near[node, side].append(Neighbour(texts[predicate], texts[other], profile))
        return {
            facts.term: facts._replace(outgoing=near[id_, 0], incoming=near[id_, 1])
            for id_, facts in named.items()
        }

    def precedents(self, likenesses: Collection[int]) -> Iterator[Precedent]:
        name, sums = self._store.compiled.renames.name, Counter[tuple[int, Term, bool, bool]]()
        rows = _sums(likenesses, *self._store.kb.ids)
        for likeness, then, version, accepted, as_object, times in rows:
            if term := name(then, version):
                sums[likeness, term, bool(accepted), bool(as_object)] += int(times)
        for (likeness, term, accepted, as_object), times in (+sums).items():
            yield Precedent(likeness, term, _verdict(accepted), times, as_object)

    def examples(self) -> list[Example]:
        return self._examples

    @cached_property
    def _examples(self) -> list[Example]:
        store = self._store
        rows = _recent_precedents(*store.kb.ids)
        named = self._named({id_ for s, _, o, *_ in rows for id_ in (s, o)})
        terms = store.terms.texts(row[1] for row in rows)
        return [
            Example(named[s], name, _verdict(accepted), named.get(o))
            for s, term, o, accepted, version in rows
            if s in named and (o == term or o in named)
            if (name := store.compiled.renames.name(terms[term], version))
        ]

    def _named(self, ids: Iterable[int]) -> dict[int, Facts]:
        store = self._store
        profile_ids = store.profile_ids(ids)
        profiles = store.profiles.get(profile_ids.values())
        texts, labels = store.terms.texts(profile_ids), labels_of(store, profile_ids)
        return {
            id_: Facts(texts[id_], labels.get(id_, ""), profiles[profile])
            for id_, profile in profile_ids.items()
        }


def _verdict(accepted: bool) -> Verdict:
    return Verdict.ACCEPT if accepted else Verdict.REJECT

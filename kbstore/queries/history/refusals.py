"""What people have rejected or retracted, which opening old terms must leave false."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache

import numpy as np
from django.db.models import Q, QuerySet

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, InstanceMove, Link, LinkMove, ValueMove
from kbstore.queries.history.rejections import ANY_OBJECT, ENTRY_COLUMNS, Rejections, sweeps
from kbstore.storage.snapshot import Snapshot, StoredBatch
from narrower.arrays import distinct
from narrower.possibilities.claims import Named
from narrower.possibilities.dimensions import PROPERTIES, Dimension, Nodes, dimension_with
from narrower.possibilities.opening import Refused, renamed_dimension, still_refused
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask, union
from narrower.schema.renames import TermMapping, VersionKey

_RETRACTING = Changeset.Action.CORRECT, Changeset.Action.RETRACT, Changeset.Action.PATCH


class Refusals(Rejections):
    """The rejections for some subjects, and with them what corrections and patches took back."""

    def __init__(self, store: Snapshot, subjects: Collection[int]) -> None:
        super().__init__(store, subjects)
        removed = Entry.objects.filter(
            subject__among=subjects,
            changeset__in=_retractions(store).values("id"),
            effect=Entry.Effect.REMOVED,
        )
        rows = bulk.fetch(removed, *ENTRY_COLUMNS).tolist()
        asked = _asked_to_retract(store)
        ids = store.terms.ids(term for _, _, triple in asked for term in triple)
        rows += [
            [changeset, version, Entry.Effect.REMOVED, *map(ids.__getitem__, triple)]
            for changeset, version, triple in asked
            if all(term in ids for term in triple)
        ]
        self._add_entries(rows)

    @classmethod
    def about(cls, store: Snapshot, terms: Collection[Term]) -> "Refusals":
        """The refusals of all subjects for which one of these terms may have been refused."""
        history, curation = store.compiled.renames, store.changesets.filter(undone=False)
        versions = set(curation.values_list("revision__version", flat=True))
        names = {n for v in versions for n in history.names(set(terms), history.current, v)}
        ids = store.terms.ids(names).values()
        entries = Entry.objects.filter(
            Q(predicate__among=ids) | Q(object__among=ids),
            changeset__in=curation.filter(action__in={*Changeset.CURATION, *_RETRACTING}),
            effect__in=(Entry.Effect.REJECTED, Entry.Effect.REMOVED),
        )
        swept = {"changeset__in": sweeps(store).values("id")}
        found = [
            bulk.fetch(entries, "subject"),
            bulk.fetch(InstanceMove.objects.filter(**swept), "term"),
            *(bulk.fetch(log.objects.filter(**swept), "subject") for log in (LinkMove, ValueMove)),
        ]
        retracted = store.terms.ids(triple[0] for _, _, triple in _asked_to_retract(store))
        return cls(store, {*distinct(np.concatenate(found)[:, 0]).tolist(), *retracted.values()})

    def of(self, dimensions: Iterable[Dimension], nodes: Sequence[int]) -> Mask:
        """The refused terms themselves, for the instance or the pair that has these ids."""
        return union(self._of(each, *nodes) for each in dimensions) if self._events else 0

    def topics(self) -> Iterator[tuple[Dimension, tuple[int, ...]]]:
        """Yield the topics that have a refusal.

        A property that was closed for every object has only its subject.
        """
        for dimension, subject, end in self._events:
            yield dimension, (subject,) if end == ANY_OBJECT else (subject, end)

    def of_absent(self, terms: Set[Term]) -> Iterator[tuple[Dimension, Triple]]:
        """The refused triples with those of these terms that have left the schema."""
        schema = self._store.schema
        absent = {t for t in terms if not schema.is_concept(t) and t not in schema.properties}
        last_word = {triple: refused for _, refused, triple in sorted(self._logged)}
        for triple in filter(last_word.get, last_word):
            if triple[1] in absent:
                yield PROPERTIES, triple
            elif triple[2] in absent:
                yield dimension_with(triple[1]), triple

    def _of(self, dimension: Dimension, subject: int, *other: int) -> Mask:
        keys = [(dimension, subject, end) for end in (*other, ANY_OBJECT)]
        events = [event for key in keys for event in self._events.get(key, ())]
        if not events:
            return 0
        vocabulary = dimension.vocabulary(self._store.schema)
        events.sort(key=lambda event: (event.changeset, not event.rejected))
        return still_refused(vocabulary, ((e.rejected, self._terms(vocabulary, e)) for e in events))


def _retractions(store: Snapshot) -> QuerySet[Changeset]:
    return store.changesets.filter(action__in=_RETRACTING, undone=False)


def _asked_to_retract(store: Snapshot) -> list[tuple[int, VersionKey, Triple]]:
    """The triples that corrections named. One that was only inferred has no entry in the log."""
    columns = "id", "revision__version", "details__correction__retract"
    return [row for row in _retractions(store).values_list(*columns) if row[2]]


def kept_false(store: Snapshot, plan: TermMapping, opened: Set[Term]) -> Refused:
    """Which of the terms that an upgrade opens were refused, and are false, where.

    `plan` leads from the present names to the next ones, which `opened` and the answer have.
    """
    terms = {old for new in opened for old in (new, *plan.old_names.get(new, ()))}
    terms = {term for term in terms if plan.name(term) in opened}
    if not terms:
        return {}
    schema, refusals = store.schema, Refusals.about(store, terms)
    masks = cache(lambda dimension: dimension.vocabulary(schema).mask(terms))
    found = {
        (dimension, nodes): refused
        for dimension, nodes in refusals.topics()
        if (refused := refusals.of([dimension], nodes) & masks(dimension))
    }
    closed = {nodes[0] for dimension, nodes in found if dimension.of_pairs and len(nodes) == 1}
    links = bulk.fetch(Link.objects.filter(subject__among=closed), "subject", "object")
    for pair in map(tuple, links.tolist()):
        found[PROPERTIES, pair] = refusals.of([PROPERTIES], pair) & masks(PROPERTIES)
    kept = _renamed_if_false(store, plan, found)
    for dimension, (s, p, o) in refusals.of_absent(terms):
        triple, renamed = (
            (plan.name(s), plan.name(p), plan.name(o)),
            renamed_dimension(dimension, plan),
        )
        kept[renamed, renamed.nodes(triple)].add(renamed.term(triple))
    return kept


def _renamed_if_false(
    store: Snapshot, plan: TermMapping, found: Mapping[tuple[Dimension, tuple[int, ...]], Mask]
) -> defaultdict[tuple[Dimension, Nodes], set[Term]]:
    schema, texts = store.schema, store.terms.texts({id_ for _, nodes in found for id_ in nodes})
    named = Named(set(texts.values()), set(), set())
    for dimension, nodes in found:
        if len(nodes) == 2:
            named.pairs.add((texts[nodes[0]], texts[nodes[1]]))
        elif dimension.of_values:
            named.valued.add(texts[nodes[0]])
    batch = StoredBatch(store, named)
    result: defaultdict[tuple[Dimension, Nodes], set[Term]] = defaultdict(set)
    for (dimension, ids), refused in found.items():
        names = tuple(texts[id_] for id_ in ids)
        if dimension.of_pairs and len(ids) == 1:
            refused &= ~batch.instances[names[0]].as_subject if names[0] in batch.instances else 0
        elif all(name in batch.instances for name in names):
            profile = dimension.profile(batch, names)
            certain, possible = dimension.certain_and_possible(schema, profile)
            refused &= ~certain & ~possible
        terms = map(plan.name, dimension.vocabulary(schema).members(refused))
        result[renamed_dimension(dimension, plan), tuple(map(plan.name, names))].update(terms)
    return result

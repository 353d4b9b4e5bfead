"""The rejections that still stand, however they were made.

Most are entries in the log. Closing a term, or rejecting a long queue, logs only each instance's
and link's profile before and after, and what they rejected is the difference between the two.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from django.db.models import QuerySet

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, Mention, ValueMove
from kbstore.queries.history.past import PastSnapshot
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Standing
from narrower.possibilities.claims import nodes_of, term_of
from narrower.possibilities.dimensions import (
    CLASSES,
    PROPERTIES,
    Dimension,
    dimension_of,
    dimensions,
    is_value,
    values_of,
)
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask
from narrower.schema.renames import VersionKey
from narrower.schema.schema import Vocabulary

ANY_OBJECT = -1
_VERSION = "changeset__revision__version"
ENTRY_COLUMNS = "changeset", _VERSION, "effect", "subject", "predicate", "object"

Key = tuple[Dimension, int, int]
"""A dimension and a subject's id, with the id of a pair's object or else `ANY_OBJECT`."""


class Event(NamedTuple):
    changeset: int
    rejected: bool
    """If not, the terms were reopened."""
    terms: list[Term]
    version: VersionKey
    """The one whose names the terms have."""


class Rejections:
    """What curators rejected for some subjects, and have neither undone nor reopened since.

    A rejection covers all that lies below its term today. Closing a property covers every object.
    Release 0.1.0 did not log the rivals of a bulk "only this", nor mark what it closed.
    """

    def __init__(self, store: Snapshot, subjects: Collection[int]) -> None:
        self._store = store
        self._events: dict[Key, list[Event]] = defaultdict(list)
        self._logged: list[tuple[int, bool, Triple]] = []
        """Each entry's changeset, whether it refuses, and its triple in today's names."""
        self._read_entries(subjects)
        for changeset in sweeps(store):
            then = PastSnapshot(store, changeset.revision_id)
            version = then.compiled.renames.current
            for key, rejected, terms in _swept(then, changeset, subjects):
                self._events[self._today(key, version)].append(
                    Event(changeset.id, rejected, terms, version)
                )

    def _today(self, key: Key, version: VersionKey) -> Key:
        """The key under the name that a value's property has now."""
        dimension, subject, end = key
        if not dimension.of_values:
            return key
        name = self._store.compiled.renames.name(str(dimension.predicate), version)
        return values_of(name or ""), subject, end

    def among(self, triples: Iterable[Triple]) -> set[Triple]:
        """Those of the triples, whose subjects must be these, that a standing rejection covers."""
        triples, schema = list(triples), self._store.schema
        ids = self._store.terms.ids(node for triple in triples for node in nodes_of(schema, triple))
        return {triple for triple in triples if self._covers(triple, ids)}

    def _covers(self, triple: Triple, ids: dict[Term, int]) -> bool:
        """Whether a standing rejection covers the triple.

        The last word holds: a rejection at or above the term, or a reopening at or below it.
        """
        dimension = dimension_of(self._store.schema, triple)
        subject, *other = (ids.get(node, 0) for node in dimension.nodes(triple))
        keys = [(dimension, subject, end) for end in (*other, ANY_OBJECT)]
        events = [event for key in keys for event in self._events.get(key, ())]
        vocabulary = dimension.vocabulary(self._store.schema)
        bit = vocabulary.bit(dimension.term(triple))
        for event in sorted(events, key=lambda event: (-event.changeset, event.rejected)):
            terms = self._terms(vocabulary, event)
            if terms & (vocabulary.above(bit) if event.rejected else vocabulary.below(bit)):
                return event.rejected
        return False

    def _terms(self, vocabulary: Vocabulary, event: Event) -> Mask:
        name = self._store.compiled.renames.name
        return vocabulary.mask(filter(None, (name(term, event.version) for term in event.terms)))

    def _read_entries(self, subjects: Collection[int]) -> None:
        entries = Entry.objects.filter(
            subject__among=subjects,
            changeset__action__in=Changeset.CURATION,
            changeset__undone=False,
            effect__in=(Entry.Effect.REJECTED, Entry.Effect.REOPENED),
        )
        self._add_entries(bulk.fetch(entries, *ENTRY_COLUMNS).tolist())

    def _add_entries(self, rows: list[list[int]]) -> None:
        texts = self._store.terms.texts({id_ for row in rows for id_ in row[3:]})
        for changeset, version, effect, subject, predicate, object_ in rows:
            triple = texts[subject], texts[predicate], texts[object_]
            today = self._store.compiled.renames.triple(triple, version) or triple
            self._logged.append((changeset, effect != Entry.Effect.REOPENED, today))
            dimension = dimension_of(self._store.schema, today)
            # A value may have been decided as a link.
            for each in (dimension, PROPERTIES) if dimension.of_values else (dimension,):
                event = Event(
                    changeset, effect != Entry.Effect.REOPENED, [each.term(triple)], version
                )
                if each.of_pairs and today[2] != triple[2]:
                    object_ = self._store.terms.id(today[2]) or object_
                end = object_ if each.of_pairs else ANY_OBJECT
                self._events[each, subject, end].append(event)


def swept_among(store: Snapshot, triples: Iterable[Triple]) -> set[Triple]:
    """Those of the triples that are false by a rejection which is not listed in the log."""
    mentions = Mention.objects.filter(changeset__in=sweeps(store).values("id"))
    rows, name = mentions.values_list("term__text", _VERSION), store.compiled.renames.name
    terms = {now for term, version in rows if (now := name(term, version))}
    has_values = ValueMove.objects.filter(changeset__in=sweeps(store).values("id")).exists()
    if not terms and not has_values:
        return set()
    schema = store.schema
    for vocabulary in (dimension.vocabulary(schema) for dimension in dimensions()):
        terms.update(vocabulary.members(vocabulary.below(vocabulary.mask(terms))))
    concerned = [
        t for t in triples if term_of(schema, t) in terms or (has_values and is_value(schema, t))
    ]
    batch = store.batch(concerned)
    false = [triple for triple in concerned if batch.standing(triple) is Standing.FALSE]
    return Rejections(store, {batch.ids[s] for s, _, _ in false if s in batch.ids}).among(false)


def sweeps(store: Snapshot) -> QuerySet[Changeset]:
    standing = store.changesets.filter(action=Changeset.Action.BULK, undone=False)
    return standing.filter(details__has_key="swept")


def _swept(
    then: Snapshot, changeset: Changeset, subjects: Collection[int]
) -> Iterator[tuple[Key, bool, list[Term]]]:
    classes, properties = then.schema.classes, then.schema.properties
    moves = InstanceMove.objects.filter(changeset=changeset, term__among=subjects)
    rows = bulk.fetch(moves, "term", "before", "after")
    profiles = then.profiles.get(rows[:, 1:].ravel().tolist())
    lost = {
        (before, after): (
            classes.members(profiles[before].classes & ~profiles[after].classes),
            properties.members(profiles[before].as_subject & ~profiles[after].as_subject),
        )
        for before, after in {*map(tuple, rows[:, 1:].tolist())}
    }
    for subject, before, after in rows.tolist():
        for dimension, terms in zip((CLASSES, PROPERTIES), lost[before, after], strict=True):
            yield (dimension, subject, ANY_OBJECT), True, terms

    links = LinkMove.objects.filter(changeset=changeset, subject__among=subjects)
    rows = bulk.fetch(links, "subject", "object", "before", "after")
    link_profiles = then.link_profiles.get(rows[:, 2:].ravel().tolist())
    for subject, object_, before, after in rows.tolist():
        was, now = link_profiles[before], link_profiles[after]
        yield (PROPERTIES, subject, object_), True, properties.members(was.added & ~now.added)
        # Closing spares what a link holds for its refinements, and what is certain for it.
        spared = now.added | properties.above(now.stated)
        yield (PROPERTIES, subject, object_), False, properties.members(spared)

    values = ValueMove.objects.filter(changeset=changeset, subject__among=subjects)
    rows, concepts = bulk.fetch(values, "subject", "before", "after"), then.schema.concepts
    parts = then.value_profiles.get(rows[:, 1:].ravel().tolist())
    gone = {
        (before, after): concepts.members(
            concepts.highest(parts[before].possible & ~(parts[after].possible if after else 0))
        )
        for before, after in {*map(tuple, rows[:, 1:].tolist())}
        if before
    }
    for subject, before, after in rows.tolist():
        if before:
            yield (
                (values_of(parts[before].predicate), subject, ANY_OBJECT),
                True,
                gone[before, after],
            )

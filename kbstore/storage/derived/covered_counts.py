"""Keeping count of the possible links that values cover, in the rare case that there are any."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from kbstore.db import bulk
from kbstore.models import Instance, Link, Statement
from kbstore.models.history import NO_PROFILE
from kbstore.storage.snapshot import Snapshot, profiles_of
from narrower.arrays import Numbers, distinct
from narrower.possibilities.overlap import Holding
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.tally import Tally
from narrower.rdf.terms import Term

_AT_ONCE = 2_000


def afresh(store: Snapshot, tally: Tally) -> None:
    tally.take_covered(Tally())
    if tally.may_overlap(store.schema, store.classifying):
        holdings = (each for ids in holder_pages(store) for each in _holdings(store, ids))
        tally.add_covered(store.schema, holdings, concept_profiles(store).items())


def holder_pages(store: Snapshot) -> Iterator[list[int]]:
    """The ids of the subjects of classifying properties, some at a time."""
    stated = Statement.objects.filter(predicate__among=[*map(store.term_id, store.classifying)])
    ids = distinct(bulk.fetch(stated, "subject")[:, 0]).tolist()
    return (ids[start : start + _AT_ONCE] for start in range(0, len(ids), _AT_ONCE))


def concept_profiles(store: Snapshot) -> Counter[Profile]:
    """The profiles of the concepts that are instances."""
    ids = np.array([*map(store.term_id, store.schema.axioms.concepts)], np.int64)
    rows = bulk.fetch_among(Instance.objects.all(), "term", ids, "profile")
    return store.profiles.groups(rows[:, 0]).sizes()


class Watch:
    """What the instances that a transaction changes had covered, read before it changes them."""

    def __init__(self, store: Snapshot) -> None:
        self._schema, self._classifying = store.schema, set(store.classifying)
        self._active = store.may_overlap
        self._seen: set[int] = set()
        self._before: list[Holding] = []

    def touch(self, store: Snapshot, subjects: Numbers) -> None:
        if self._active:
            unseen = set(subjects.tolist()) - self._seen
            self._seen |= unseen
            # Beyond that, counting afresh is no slower.
            self._active = store.schema is self._schema and len(self._seen) <= _AT_ONCE
            self._before += _holdings(store, unseen) if self._active and unseen else []

    def adjust(self, store: Snapshot, tally: Tally, moves: Numbers) -> None:
        """Correct the tally's covered links for what the transaction has changed.

        `moves` are rows of an instance, and its profile ids before and after.
        """
        schema = store.schema
        is_same = schema is self._schema and store.classifying.keys() == self._classifying
        if not (self._active and is_same and tally.may_overlap(schema, self._classifying)):
            afresh(store, tally)
            return
        terms, base = store.compiled.terms, store.kb.base
        rows = [row for row in moves.tolist() if schema.is_concept(terms.get(row[0] - base, ""))]
        were, are = (
            [(store.profiles[row[n]], 1) for row in rows if row[n] != NO_PROFILE] for n in (1, 2)
        )
        tally.add_covered(schema, self._before, were, -1)
        tally.add_covered(schema, _holdings(store, self._seen), are)


def _holdings(store: Snapshot, ids: Collection[int]) -> list[Holding]:
    profile_ids, terms, base = dict(profiles_of(ids)), store.compiled.terms, store.kb.base
    held, profiles = store.held(profile_ids), store.profiles.get(profile_ids.values())
    rows = bulk.fetch(Link.objects.filter(subject__among=held), "subject", "object", "profile")
    link_profiles = store.link_profiles.get(rows[:, 2].tolist())
    links: dict[int, dict[Term, LinkProfile]] = defaultdict(dict)
    for subject, object_, link in rows.tolist():
        if store.schema.is_concept(concept := terms.get(object_ - base, "")):
            links[subject][concept] = link_profiles[link]
    return [Holding(profiles[profile_ids[n]].as_subject, its, links[n]) for n, its in held.items()]

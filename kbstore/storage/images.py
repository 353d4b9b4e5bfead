"""A whole knowledge base brought into memory, for the changes that need the engine's full view."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, Statement
from kbstore.models.history import NO_PROFILE
from kbstore.storage import bulk, revisions
from kbstore.storage.documents import ontology_of
from kbstore.storage.reading import Reading
from kbstore.storage.shelves import link_shelf, profile_shelf
from narrower.possibilities.groups import Numbers, distinct, pair_keys, positions_in
from narrower.possibilities.population import Population
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset, Ids, TermTable, without_repeats

_QUAD = ("subject", "predicate", "object", "graph")
_SUBJECTS_AT_ONCE = 200_000


class Pointers(NamedTuple):
    """The profile ids of instances or of links. Keys are term numbers, or pair keys, in order."""

    keys: Numbers
    profiles: Numbers

    @classmethod
    def of(cls, rows: Numbers, base: int) -> "Pointers":
        """From rows of one or two term ids and a profile id. Of equal keys, the first wins."""
        numbers = rows[:, :-1] - base
        keys = numbers[:, 0] if rows.shape[1] == 2 else pair_keys(numbers[:, 0], numbers[:, 1])
        keys, first = np.unique(keys, return_index=True)
        return cls(keys, rows[first, -1])

    def at(self, keys: Numbers) -> Numbers:
        found: Numbers = np.append(self.profiles, NO_PROFILE)[positions_in(self.keys, keys)]
        return found

    def overlaid(self, others: "Pointers") -> "Pointers":
        keys = distinct(np.concatenate([self.keys, others.keys]))
        profiles = self.at(keys)
        profiles[positions_in(keys, others.keys)] = others.profiles
        return Pointers(keys[profiles != NO_PROFILE], profiles[profiles != NO_PROFILE])


@dataclass(frozen=True)
class Image:
    head: int
    state: State
    curated: Ids
    """The statements that curators made."""
    instances: Pointers
    links: Pointers

    @classmethod
    def load(cls, store: Reading) -> "Image":
        base, terms = store.kb.base, store.lexicon.table()
        quads, curated = [np.zeros((0, 4), np.int32)], [np.zeros((0, 4), np.int32)]
        for first in range(base, base + len(terms), _SUBJECTS_AT_ONCE):
            page = Statement.objects.filter(
                subject__gte=first, subject__lt=first + _SUBJECTS_AT_ONCE
            )
            rows = bulk.fetch(page, *_QUAD, "curated")
            quads.append((rows[:, :4] - base).astype(np.int32))
            curated.append(quads[-1][rows[:, 4] == 1])
        data = Dataset(terms, without_repeats(np.concatenate(quads)), store.kb.prefixes)
        instances = Pointers.of(bulk.fetch(store.instances, "term", "profile"), base)
        links = Pointers.of(bulk.fetch(store.links, "subject", "object", "profile"), base)
        population = _population(store, store.compiled, terms, instances, links)
        state = State(ontology_of(store.version), data, population)
        return cls(store.kb.head, state, np.concatenate(curated), instances, links)

    def caught_up(self, store: Reading) -> "Image":
        """The image with the changes made since it was loaded."""
        if store.kb.head == self.head:
            return self
        since = store.kb.base + self.head
        if store.changesets.filter(id__gt=since).exclude(action__in=Changeset.DECISIONS).exists():
            return Image.load(store)
        entries = Entry.objects.filter(changeset__gt=since, changeset__lte=store.kb.ids[1])
        added = bulk.fetch(entries.filter(effect=Entry.Effect.ADDED), *_QUAD) - store.kb.base
        accepted, data = added.astype(np.int32), self.state.data
        instances, links = self._moved(store, self.head, "after")
        state = replace(
            self.state,
            data=data.with_quads(np.concatenate([data.quads, accepted])),
            population=_population(store, store.compiled, data.terms, instances, links),
        )
        return Image(
            store.kb.head, state, np.concatenate([self.curated, accepted]), instances, links
        )

    def population_at(self, store: Reading, changeset: Changeset) -> Population:
        """The instances and links as they stood just after an earlier changeset."""
        instances, links = self._moved(store, changeset.number, "before")
        compiled = revisions.compiled(changeset.revision_id)
        return _population(store, compiled, self.state.data.terms, instances, links)

    def _moved(self, store: Reading, number: int, side: str) -> tuple[Pointers, Pointers]:
        instances, links = moves_since(store, number, side)
        return self.instances.overlaid(instances), self.links.overlaid(links)

    def curated_data(self) -> Dataset:
        return self.state.data.with_quads(self.curated)


def moves_since(store: Reading, number: int, side: str) -> tuple[Pointers, Pointers]:
    """Where all that moved after this changeset stood `before` its moves, or stands `after`."""
    base = store.kb.base
    later = {"changeset__gt": base + number, "changeset__lte": store.kb.ids[1]}
    order = "changeset_id" if side == "before" else "-changeset_id"
    instances = InstanceMove.objects.filter(**later).order_by(order)
    links = LinkMove.objects.filter(**later).order_by(order)
    return (
        Pointers.of(bulk.fetch(instances, "term", side), base),
        Pointers.of(bulk.fetch(links, "subject", "object", side), base),
    )


def _population(
    store: Reading,
    compiled: revisions.Compiled,
    terms: TermTable,
    instances: Pointers,
    links: Pointers,
) -> Population:
    return Population(
        compiled.schema,
        terms,
        profile_shelf(store.kb, compiled).groups(instances.at(np.arange(len(terms)))),
        links.keys,
        link_shelf(store.kb, compiled).groups(links.profiles),
    )

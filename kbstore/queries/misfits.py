"""The statements that no longer fit since an upgrade, as pages and commands list them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from kbstore.confirmation import fingerprint
from kbstore.db import bulk
from kbstore.models import KnowledgeBase, MisfitRow
from kbstore.queries.names import Name, Namer
from kbstore.storage.ids import number_of
from kbstore.storage.misfits import COLUMNS, StoredCause, causes_in
from kbstore.storage.snapshot import Snapshot
from narrower.errors import Conflict
from narrower.plans.fitting import Reason


class ListedMisfit(NamedTuple):
    subject: Name
    predicate: Name
    object: Name
    kept_by: str
    subject_classes: tuple[Name, ...]
    object_classes: tuple[Name, ...]
    """The stated ones, since those are what a domain or a range may not fit."""

    @property
    def key(self) -> str:
        """The text by which a form names this statement."""
        return f"{self.subject.number}-{self.object.number}"


@dataclass(frozen=True)
class MisfitGroup:
    """The statements with one cause."""

    store: Snapshot
    stored: StoredCause

    @property
    def key(self) -> str:
        """The text by which a form names this group.

        It names the upgrade too, so it means nothing else after the next one.
        """
        return f"{number_of(self.store.kb, self.stored.upgrade)}.{self.stored.number}"

    @property
    def reason(self) -> Reason:
        return self.stored.cause.demand.reason

    @property
    def is_about_a_class(self) -> bool:
        return self.reason in (Reason.NO_CLASS, Reason.MOVED_CLASS)

    @cached_property
    def sentence(self) -> str:
        term, demand = cause = self.stored.cause
        return cause.describe(Namer(self.store).load([term, *demand.terms]).label)

    def rows(self, *, kept: bool = False) -> QuerySet[MisfitRow]:
        rows = self.stored.kept() if kept else self.stored.waiting(self.store)
        return rows.order_by("subject_id", "object_id")

    @cached_property
    def waiting(self) -> int:
        return self.rows().count()

    @cached_property
    def kept(self) -> int:
        return self.rows(kept=True).count()

    def fingerprint(self, *, kept: bool = False) -> str:
        return fingerprint(self.key, bulk.fetch(self.rows(kept=kept), *COLUMNS))

    def listed(self, rows: Iterable[MisfitRow]) -> list[ListedMisfit]:
        found = [(r.subject_id, r.predicate_id, r.object_id, r.kept_by) for r in rows]
        store, namer = self.store, Namer(self.store)
        names = namer.by_id(id_ for row in found for id_ in row[:3])
        pointers = store.profile_ids({id_ for s, _, o, _ in found for id_ in (s, o)})
        profiles = store.profiles.get(pointers.values())

        def classes(id_: int) -> tuple[Name, ...]:
            stated = profiles[pointers[id_]].basis.types if id_ in pointers else 0
            return tuple(map(namer.name, store.schema.classes.members(stated)))

        return [
            ListedMisfit(names[s], names[p], names[o], who, classes(s), classes(o))
            for s, p, o, who in found
        ]

    def to_json(self, most: int) -> dict[str, Any]:
        term, demand = self.stored.cause
        return {
            "key": self.key,
            "term": term,
            "reason": demand.reason.value,
            "description": self.sentence,
            "waiting": self.waiting,
            "kept": self.kept,
            "fingerprint": self.fingerprint(),
            "statements": [
                [name.term for name in row[:3]] for row in self.listed(self.rows()[:most])
            ],
        }


def misfit_groups(store: Snapshot) -> list[MisfitGroup]:
    """The groups of misfits that have a statement that waits or was kept."""
    groups = (MisfitGroup(store, each) for each in causes_in(store.kb.ids))
    return [group for group in groups if group.waiting or group.kept]


def misfit_group(store: Snapshot, key: str) -> MisfitGroup:
    for each in causes_in(store.kb.ids):
        if (group := MisfitGroup(store, each)).key == key:
            return group
    raise Conflict(f"There is no group {key[:20]} of statements that no longer fit, or no more.")


def groups_waiting(kb: KnowledgeBase) -> int:
    """How many groups of misfits still wait, for the tab on every page.

    It is one query unless the last upgrade made something wrong.
    """
    causes = causes_in(kb.ids)
    store = Snapshot(kb) if causes else None
    return sum(each.waiting(store).exists() for each in causes if store)

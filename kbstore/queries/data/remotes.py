"""A knowledge base's connection as pages show it, and the store's last known content."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, KnowledgeBase, Remote
from kbstore.models.statements import QUAD_COLUMNS
from kbstore.queries.data.export import Past
from kbstore.storage.snapshot import Snapshot
from narrower.errors import Conflict
from narrower.rdf.terms import Quad, Term
from narrower.serializing import Serializable
from narrower.text import NameOf, counted, paragraphs, section

_LINES = 10


class Connection(NamedTuple):
    """A connection to a SPARQL store as a page shows it, which is without its secret."""

    query: str
    update: str
    graph: str
    user: str
    has_secret: bool
    timeout: float
    synced: datetime | None
    synced_by: str
    is_unconfirmed: bool
    """Whether the answer to the last push was lost."""


@dataclass(frozen=True)
class PushPreview(Serializable):
    """What a push would send. The examples are the first statements of each kind."""

    head: int
    """The changeset up to which it sends."""
    removed: int
    added: int
    removed_examples: tuple[tuple[Term, ...], ...]
    added_examples: tuple[tuple[Term, ...], ...]
    fingerprint: str

    @property
    def is_empty(self) -> bool:
        return not self.removed and not self.added

    def summary(self, *, done: bool) -> str:
        if self.is_empty:
            return "The store has all of it already, so there is nothing to push."
        return (
            f"{'Pushed' if done else 'A push would send'} all up to changeset {self.head}: "
            f"{counted(self.added, 'statement')} {'added' if done else 'to add'}, "
            f"and {self.removed:,} {'removed' if done else 'to remove'}."
        )

    def describe(self, name_of: NameOf, *, done: bool) -> str:
        def lines(quads: tuple[tuple[Term, ...], ...]) -> list[str]:
            return [" ".join(map(name_of, filter(None, quad))) for quad in quads[:_LINES]]

        return paragraphs(
            self.summary(done=done),
            section("Added, such as", lines(self.added_examples)),
            section("Removed, such as", lines(self.removed_examples)),
        )


def connection_of(kb: KnowledgeBase) -> Connection | None:
    rows = Remote.objects.filter(kb=kb)
    if (row := rows.defer("known", "sent").first()) is None:
        return None
    settings = row.query, row.update, row.graph, row.user, bool(row.secret), row.timeout
    return Connection(*settings, row.synced, row.synced_by, rows.exclude(sent=None).exists())


def has_unpushed(store: Snapshot) -> bool:
    """Whether statements have changed here since the last push. Only a preview tells how many."""
    pushes = Remote.objects.filter(kb=store.kb).exclude(update="").values_list("pushed", flat=True)
    if not pushes:
        return False
    loads = (Changeset.Action.CREATE, Changeset.Action.REPLACE)
    changes = store.changesets.exclude(added=0, removed=0).exclude(action__in=loads)
    if pushed := pushes[0]:
        return changes.filter(time__gt=pushed).exists()
    return changes.filter(undone=False).exclude(action=Changeset.Action.UNDO).exists()


def remote_of(kb: KnowledgeBase) -> Remote:
    if (remote := Remote.objects.filter(kb=kb).first()) is None:
        raise Conflict(f"{kb.name} is not connected to a store. A site admin can connect it.")
    return remote


class LastLoaded(NamedTuple):
    """The data as its files had it, without what curators and plans have done since."""

    quads: set[Quad]
    perhaps: set[Quad]
    """What files added since, and what curators had removed before. Only the store can tell."""
    followed_plans: bool
    """Whether plans rewrote those files on the way in, so that their own content is not known."""


def last_loaded(store: Snapshot) -> LastLoaded:
    action, standing = Changeset.Action, store.changesets.filter(undone=False)
    whole = standing.filter(action__in=(action.CREATE, action.REPLACE)).latest("id")
    added = standing.filter(action=action.ADD, id__gt=whole.id)

    def logged(effect: Entry.Effect, **which: object) -> set[Quad]:
        rows = Entry.objects.filter(effect=effect, changeset__undone=False, **which)
        return set(store.spelled(bulk.fetch(rows, *QUAD_COLUMNS).tolist()))

    before = {"changeset__gte": store.kb.base, "changeset__lt": whole.id}
    quads = set(Past(store, whole.number).quads()) - logged(
        Entry.Effect.ADDED, curated=True, **before
    )
    return LastLoaded(
        quads,
        logged(Entry.Effect.ADDED, changeset__in=added.values("id"))
        | logged(Entry.Effect.REMOVED, changeset__action__in=Changeset.BY_HAND, **before),
        any(each.details.get("followed_plans", {}).get("statements") for each in (whole, *added)),
    )

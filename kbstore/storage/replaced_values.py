"""Which broader values the decisions that stand have replaced, once others are rolled back.

A decision's entries say what it replaced when it was made. Say one accepts *intaglio* in place of
*prints*, and the next *etchings* in place of *intaglio*. Without the first, the second has replaced
*prints*, and *intaglio* was never there. The log is never rewritten, so its readers ask here.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Q

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, Statement
from kbstore.storage.snapshot import Snapshot
from narrower.possibilities.dimensions import is_value
from narrower.rdf.terms import Triple


class Amendments(NamedTuple):
    """Corrections to what the log says of replaced values, as triples under today's names."""

    replaced: set[Triple]
    """No entry that stands says so, but a decision has taken their place."""
    never_there: set[Triple]
    """A decision's entry removes them, but the change that stated them has been undone."""


def amendments(store: Snapshot, subjects: Collection[int] | None = None) -> Amendments:
    """The amendments for the instances with these ids, or for all."""
    found = Amendments(set(), set())
    histories = _histories(store, _with_undone_values(store, subjects))
    ids = store.terms.ids(subject for subject, _, _ in histories).values()
    stated = {quad[:3] for quad in store.quads(Statement.objects.filter(subject__among=ids))}
    for triple, history in histories.items():
        is_there, removals = history[0].effect == Entry.Effect.REMOVED, []
        for entry in history:
            if entry.stands and entry.effect == Entry.Effect.REMOVED:
                removals.append(is_there or entry.action not in Changeset.DECISIONS)
            is_there = entry.effect == Entry.Effect.ADDED if entry.stands else is_there
        if is_there and triple not in stated:
            found.replaced.add(triple)
        elif removals and not any(removals):
            found.never_there.add(triple)
    return found


class _Logged(NamedTuple):
    effect: int
    action: str
    stands: bool


def _with_undone_values(store: Snapshot, subjects: Collection[int] | None) -> list[int]:
    """Those of the instances that had a value added or removed by a change that was undone."""
    if not store.classifying:
        return []
    undos = store.changesets.filter(action=Changeset.Action.UNDO)
    changesets = store.changesets.filter(
        Q(id__in=undos.values("undoes")) | Q(id__in=undos.values("id"))
    )
    entries = Entry.objects.filter(
        changeset__in=changesets.values("id"),
        predicate__among=[*map(store.term_id, store.classifying)],
        effect__in=Entry.STATING,
    )
    entries = entries if subjects is None else entries.filter(subject__among=subjects)
    found: list[int] = bulk.fetch(entries.distinct(), "subject")[:, 0].tolist()
    return found


def _histories(store: Snapshot, subjects: Collection[int]) -> dict[Triple, list[_Logged]]:
    """All entries that add or remove a value of these instances, oldest first."""
    entries = Entry.objects.filter(subject__among=subjects, effect__in=Entry.STATING)
    rows = entries.order_by("changeset_id", "effect").values_list(
        *("subject__text", "predicate__text", "object__text", "changeset__revision__version"),
        *("effect", "changeset__action", "changeset__undone"),
    )
    histories = defaultdict(list)
    for s, p, o, version, effect, action, undone in rows if subjects else ():
        triple = store.compiled.renames.triple((s, p, o), version)
        if triple and is_value(store.schema, triple):
            stands = not undone and action != Changeset.Action.UNDO
            histories[triple].append(_Logged(effect, action, stands))
    return histories

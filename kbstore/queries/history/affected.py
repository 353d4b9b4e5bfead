"""What a changeset affected, as it stood before and after."""

from typing import Any, NamedTuple

from django.db.models import F, QuerySet

from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, Mention, ValueMove
from kbstore.queries.history.past import (
    InstanceState,
    PastSnapshot,
    TermState,
    instance_states,
    term_states,
)
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term


class AffectedInstance(NamedTuple):
    term: Term
    number: int
    before: InstanceState
    after: InstanceState


class AffectedTerm(NamedTuple):
    term: Term
    number: int
    before: TermState
    after: TermState


def affected_instances(
    store: Snapshot, changeset: Changeset, limit: int, after: int = 0
) -> list[AffectedInstance]:
    """The instances that a changeset affected, before and after, in order of term number.

    For the next page, give the last one's number as `after`.

    An upgrade may give any instance new refinements, so lists only those whose statements changed.
    """
    base = store.kb.base
    sources: list[QuerySet[Any, Any]] = [
        Entry.objects.annotate(node=F("subject"), text=F("subject__text")).values("node")
    ]
    if not changeset.touches_everything:
        sources += [
            InstanceMove.objects.annotate(node=F("term"), text=F("term__text"))
            .exclude(before=F("after"))
            .exclude(term__among=[base + number for number in changeset.concepts])
            .values("node"),
            LinkMove.objects.annotate(node=F("subject"), text=F("subject__text")).values("node"),
            ValueMove.objects.annotate(node=F("subject"), text=F("subject__text")).values("node"),
        ]
    found = {
        row["node"]
        for rows in sources
        for row in rows.filter(changeset=changeset, node__gt=base + after)
        .exclude(text__startswith='"')
        .order_by("node")
        .distinct()[:limit]
    }
    if not (ids := sorted(found)[:limit]):
        return []
    earlier = Changeset.objects.get(id=changeset.id - 1)
    was, now = (instance_states(store, ids, moment) for moment in (earlier, changeset))
    texts = store.terms.texts(ids)
    return [AffectedInstance(texts[id_], id_ - base, was[id_], now[id_]) for id_ in ids]


def affected_terms(
    store: Snapshot, changeset: Changeset, limit: int, after: int = 0
) -> list[AffectedTerm]:
    """The terms that came, went, or got another name or place, paged like the instances."""
    if not changeset.revision_before_id or not changeset.touches_everything:
        return []
    base, history = (
        store.kb.base,
        PastSnapshot(store, changeset.revision_before_id).compiled.renames,
    )
    since, until = (
        history.current,
        PastSnapshot(store, changeset.revision_id).compiled.renames.current,
    )

    def is_other_name(term: Term, before: TermState) -> bool:
        """Whether this is a renamed term's second mention. It is given under the name it had."""
        if before.exists:
            return term in history.former_names
        return bool(history.names({term}, until, since) - {term})

    mentions = Mention.objects.filter(changeset=changeset).order_by("term_id")
    found: list[AffectedTerm] = []
    while len(found) < limit:
        rows = mentions.filter(term__gt=base + after).values_list("term__text", "term")
        if not (ids := dict(rows[:limit])):
            break
        was = term_states(store, ids, changeset.revision_before_id, since)
        now = term_states(store, ids, changeset.revision_id, since)
        found += [
            AffectedTerm(term, id_ - base, was[term], now[term])
            for term, id_ in ids.items()
            if was[term] != now[term] and not is_other_name(term, was[term])
        ]
        after = max(ids.values()) - base
    return found[:limit]

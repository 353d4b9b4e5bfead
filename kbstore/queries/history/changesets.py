"""Reading the log."""

from collections.abc import Iterable
from typing import Any

from kbstore.models import Changeset, Entry, KnowledgeBase
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import DecisionConflict, Propagated
from narrower.errors import BadInput
from narrower.possibilities.claims import term_of, topic_of
from narrower.rdf.terms import Triple


def changeset_numbered(store: Snapshot, number: int) -> Changeset:
    if not 1 <= number <= store.kb.head:
        raise BadInput(
            f"{store.kb.name} has no changeset {number}. They run from 1 to {store.kb.head}."
        )
    return changeset_of(store.kb, number)


def changeset_of(kb: KnowledgeBase, number: int) -> Changeset:
    """The changeset of a number that is known to be in use, such as one that a job reports."""
    return Changeset.objects.get(id=id_of(kb, number))


def recent(store: Snapshot, most: int) -> list[Changeset]:
    """The newest changesets, without their details, which can be large."""
    return list(store.changesets.defer("details").order_by("-id")[:most])


def counts_before(store: Snapshot, changeset: Changeset) -> dict[str, Any] | None:
    """The knowledge base's counts just before the changeset. The first has none."""
    earlier = store.changesets.filter(id=changeset.id - 1)
    return earlier.values_list("counts", flat=True).first()


def numbered(store: Snapshot, numbers: Iterable[int]) -> list[Changeset]:
    """The changesets with these numbers, newest first."""
    ids = [id_of(store.kb, number) for number in numbers]
    rows = Changeset.objects.filter(id__among=ids).select_related("undoes")
    return list(rows.prefetch_related("voters").order_by("-id"))


def as_json(changeset: Changeset) -> dict[str, Any]:
    base = changeset.id - changeset.number
    voters = [
        {"name": v.name, "reason": v.reason, "upheld": v.upheld, "overruled": v.overruled}
        for v in changeset.voted_by
    ]
    credits = [
        {"author": c.author, "reason": c.reason, "time": c.time, "summary": c.summary}
        for c in changeset.credited
    ]
    return {
        "id": changeset.number,
        "action": changeset.action,
        "author": changeset.author,
        "time": changeset.time.isoformat(),
        "summary": changeset.summary,
        "reason": changeset.reason,
        "added": changeset.added,
        "removed": changeset.removed,
        "decided": changeset.decided,
        "undoes": changeset.undoes_id and changeset.undoes_id - base,
        "undone": changeset.undone,
        **({"voters": voters} if voters else {}),
        **({"credits": credits} if credits else {}),
    }


def explained(store: Snapshot, conflict: DecisionConflict) -> DecisionConflict:
    """The conflict, saying who made the decision that it runs into, if anyone did."""
    entry = _settling_entry(store, conflict.decision.triple)
    if entry is None or isinstance(conflict, Propagated):
        return conflict
    changeset = entry.changeset
    done = "rejected" if entry.effect == Entry.Effect.REJECTED else "accepted"
    label = store.glossary.label(term_of(store.schema, _triple(entry)))
    reason = f"{' and '.join(changeset.people)} {done} “{label}” in changeset {changeset.number}"
    return DecisionConflict(conflict.decision, reason)


def _settling_entry(store: Snapshot, triple: Triple) -> Entry | None:
    """The newest standing decision on the same instance or pair that settles the triple."""
    dimension, nodes = topic_of(store.schema, triple)
    ids, vocabulary = store.terms.ids(nodes), dimension.vocabulary(store.schema)
    term = vocabulary.bit(dimension.term(triple))
    if not term or len(ids) < len(set(nodes)):
        return None
    entries = Entry.objects.filter(
        subject=ids[nodes[0]],
        changeset__undone=False,
        changeset__action__in=Changeset.CURATION,
        curated=True,
    )
    accepts = vocabulary.below(term) | dimension.ruled_out_by(store.schema, vocabulary.above(term))
    if dimension.predicate:
        entries = entries.filter(predicate=store.term_id(dimension.predicate))
    else:
        entries = entries.filter(object=ids[nodes[1]])
    settling = {
        Entry.Effect.ADDED.value: accepts,
        Entry.Effect.REJECTED.value: vocabulary.above(term),
    }
    entries = entries.select_related("changeset", "subject", "predicate", "object")
    for entry in entries.order_by("-changeset_id"):
        if vocabulary.bit(dimension.term(_triple(entry))) & settling.get(entry.effect, 0):
            return entry
    return None


def _triple(entry: Entry) -> Triple:
    return entry.subject.text, entry.predicate.text, entry.object.text

"""The decisions that ranking learns from, read from the log and kept in step with it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain, islice

from django.db.models import Q

from kbstore.db.prepared import Prepared
from kbstore.models import Changeset, Entry, PrecedentRow
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Verdict
from narrower.ranking import Example
from narrower.ranking.evidence import MOST_EXAMPLES, by_topic, example_of
from narrower.rdf.terms import Triple

_OF_A_BULK_ACCEPT = 200
_OF_A_BULK_REJECTION = 60
"""The instances of one bulk decision are alike, so a few teach as much as all."""
_MOST_PAIRS = 10
"""Of one subject."""
_MOST_NEW_CHANGESETS = 200
_VERDICTS = {
    Entry.Effect.ADDED.value: Verdict.ACCEPT,
    Entry.Effect.REJECTED.value: Verdict.REJECT,
    Entry.Effect.REOPENED.value: Verdict.REOPEN,
    Entry.Effect.REMOVED.value: Verdict.REOPEN,
}

_Change = tuple[int, str, int, int]
"""A changeset's id and action, and how many triples it added and decided."""

_since = Prepared(
    lambda first, last: (
        Changeset.objects.filter(id__gte=first, id__lte=last)
        .order_by("-id")
        .values_list("id", "action", "added", "decided", "undoes__action")[:_MOST_NEW_CHANGESETS]
    )
)
_subjects = Prepared(
    lambda changesets: (
        Entry.objects.filter(changeset__among=changesets)
        .values_list("changeset", "subject")
        .distinct()
    )
)
_entries = Prepared(
    lambda subjects, last: Entry.objects.filter(
        Q(curated=True) | ~Q(effect=Entry.Effect.ADDED),
        subject__among=subjects,
        changeset__lte=last,
        changeset__action__in=Changeset.BY_HAND,
        changeset__undone=False,
        effect__in=_VERDICTS,
    ).values_list(
        "changeset", "effect", "subject", "predicate", "object", "changeset__revision__version"
    )
)


@dataclass(frozen=True)
class StoredExamples:
    head: int
    """The id of the last changeset that they take into account."""
    by_subject: Mapping[int, list[Example]]
    """By id, the most recently decided first."""

    @classmethod
    def read(cls, store: Snapshot) -> "StoredExamples":
        standing = store.changesets.filter(action__in=Changeset.BY_HAND, undone=False)
        newest = standing.order_by("-id")[:MOST_EXAMPLES]
        changes = list(newest.values_list("id", "action", "added", "decided"))
        # Rejections come by the thousand, and must not crowd out what was accepted.
        accepting = _sampled([change for change in changes if change[2]], MOST_EXAMPLES * 2 // 3)
        others = _sampled(changes, MOST_EXAMPLES)
        subjects = list(islice(dict.fromkeys([*accepting, *others]), MOST_EXAMPLES))
        return cls(_head(store), _examples(store, subjects))

    def brought_up_to(self, store: Snapshot) -> "StoredExamples | None":
        """These examples with the decisions that have been made since.

        It is None if more than curation has happened since, or so much that all must be read again.
        """
        rows = _since(self.head + 1, _head(store))
        if len(rows) == _MOST_NEW_CHANGESETS or any(
            (undone or action) not in Changeset.CURATION for _, action, _, _, undone in rows
        ):
            return None
        changes = [row[:4] for row in rows]
        subjects = _sampled(changes, MOST_EXAMPLES)
        if large := [change[0] for change in changes if _is_large(change)]:
            entries = Entry.objects.filter(
                changeset__among=large, subject__among=[*self.by_subject]
            )
            subjects += entries.values_list("subject", flat=True).distinct()
        touched = dict.fromkeys(subjects)
        kept = {
            subject: each for subject, each in self.by_subject.items() if subject not in touched
        }
        examples = _examples(store, touched) | kept
        if len(examples) > MOST_EXAMPLES * 3 // 2:
            return self.read(store)
        return StoredExamples(_head(store), examples)

    def __iter__(self) -> "chain[Example]":
        return chain.from_iterable(self.by_subject.values())


def _head(store: Snapshot) -> int:
    return store.kb.base + store.kb.head


def _is_large(change: _Change) -> bool:
    return change[1] not in (Changeset.Action.DECIDE,) or change[3] > _OF_A_BULK_REJECTION


def _sampled(changes: Iterable[_Change], most: int) -> list[int]:
    """The subjects that stand for these changesets, in their order."""
    changes, small = list(changes), defaultdict(list)
    for changeset, subject in sorted(_subjects([c[0] for c in changes if not _is_large(c)])):
        small[changeset].append(subject)
    subjects: dict[int, None] = {}
    for change in changes:
        subjects |= dict.fromkeys(_varied(change) if _is_large(change) else small[change[0]])
        if len(subjects) >= most:
            break
    return list(subjects)[:most]


def _varied(change: _Change) -> list[int]:
    """One subject of each likeness and outcome, as the precedents have them, and then the first."""
    changeset, action, added, _ = change
    most = _OF_A_BULK_ACCEPT if added else _OF_A_BULK_REJECTION
    if action in (Changeset.Action.DECIDE, Changeset.Action.PATCH):
        most = MOST_EXAMPLES
    entries = Entry.objects.filter(changeset=changeset).order_by("subject_id")
    first = list(entries.values_list("subject", flat=True).distinct()[:most])
    if len(first) < most:
        return first
    precedents = PrecedentRow.objects.filter(changeset=changeset, ordinal__lt=most // 2)
    varied = precedents.order_by("ordinal").values_list("subject", flat=True)
    return list(dict.fromkeys([*varied, *first]))[:most]


def _examples(store: Snapshot, subjects: Collection[int]) -> dict[int, list[Example]]:
    """What stands of all that was ever decided for these subjects, under today's names."""
    rows = sorted(_entries(subjects, _head(store))) if subjects else []
    texts = store.terms.texts({id_ for row in rows for id_ in row[2:5]})
    renamed, verdicts = (
        store.compiled.renames.triple,
        defaultdict[int, list[tuple[Triple, Verdict]]](list),
    )
    for _, effect, subject, predicate, object_, version in rows:
        if triple := renamed((texts[subject], texts[predicate], texts[object_]), version):
            verdicts[subject].append((triple, _VERDICTS[effect]))
    found = {}
    for subject in subjects:
        topics = reversed(by_topic(store.schema, verdicts[subject]).items())
        examples = filter(None, (example_of(store.schema, *topic) for topic in topics))
        if some := list(islice(examples, _MOST_PAIRS)):
            found[subject] = some
    return found

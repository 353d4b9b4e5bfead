"""What is in a changeset, from what was meant down to its triples."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet

from kbstore.models import Changeset, Entry, Mention, Version
from kbstore.queries.history.past import PastSnapshot, names_around
from kbstore.queries.names import Name
from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import Snapshot
from narrower.changes import Diff, diff, diff_triples
from narrower.changes.report import ChangeReport
from narrower.plans import Plan
from narrower.plans.actions import ACTIONS
from narrower.rdf.blank_groups import blank_groups
from narrower.rdf.terms import Term, Triple, is_blank

PART = 2000
"""A changeset is read this many entries at a time."""
_LARGEST_GROUP = 10_000
_DEEPEST_GROUP = 50
_ORDER = ("subject_id", "object_id", "predicate_id", "graph_id", "effect")

Row = tuple[int, ...]
_SHOWN_EFFECTS = (
    Entry.Effect.ADDED,
    Entry.Effect.REMOVED,
    Entry.Effect.REJECTED,
    Entry.Effect.REOPENED,
)


class LoggedStep(NamedTuple):
    action: str
    old: Name
    new: Name | None
    evidence: str
    statements: int
    """How many statements with the old term the upgrade removed or rewrote."""
    number: int | None
    """The old term's."""


class ChangesetPart(NamedTuple):
    report: ChangeReport | None
    """None if it changed no statement."""
    rejected: list[list[Name]]
    reopened: list[list[Name]]
    left_out: int
    """Rejections and reopenings beyond the limit."""


class ChangesetContents:
    """The plan, the changes and the triples of one changeset.

    With `step`, the old term of a step of its plan, it is narrowed to what that step did.
    """

    def __init__(self, store: Snapshot, changeset: Changeset, step: Term = "") -> None:
        self._store, self._changeset, self._step = store, changeset, step
        self._entries = Entry.objects.filter(changeset=changeset, effect__in=_SHOWN_EFFECTS)

    @cached_property
    def versions(self) -> tuple[Version, Version] | None:
        """The ontology before and after, if it is another one."""
        changeset = self._changeset
        if not changeset.revision_before_id or not changeset.touches_everything:
            return None
        before = PastSnapshot(self._store, changeset.revision_before_id).version
        after = PastSnapshot(self._store, changeset.revision_id).version
        return (before, after) if before != after else None

    @cached_property
    def _plan(self) -> Plan:
        upgrading = self._changeset.action == Changeset.Action.UPGRADE
        stored = self.versions[1].plan if upgrading and self.versions else None
        return Plan.from_json(stored) if stored else Plan()

    def steps(self) -> list[LoggedStep]:
        """An upgrade's plan, with the steps that did most to the data first."""
        if not (steps := self._plan.steps):
            return []
        terms = {term for step in steps for term in (step.old, step.new) if term}
        names, ids = (
            names_around(self._store, self._changeset, terms),
            self._store.terms.ids(terms),
        )
        removed, uses = self._entries.filter(effect=Entry.Effect.REMOVED), Counter[int]()
        for column in ("predicate", "object"):
            rows = removed.filter(**{f"{column}__among": ids.values()})
            uses.update(dict(rows.values_list(column).annotate(Count("effect"))))
        found = (
            LoggedStep(
                ACTIONS[step.action].label,
                names[step.old],
                names.get(step.new),
                step.evidence,
                uses[ids.get(step.old, 0)],
                ids[step.old] - self._store.kb.base if step.old in ids else None,
            )
            for step in steps
        )
        return sorted(found, key=lambda step: -step.statements)

    def closed(self) -> list[Name]:
        """The terms that the changeset closed, which are logged in place of their many triples."""
        if self._changeset.original.action != Changeset.Action.BULK or self._entries.exists():
            return []
        mentions = Mention.objects.filter(changeset=self._changeset)
        terms = mentions.values_list("term__text", flat=True)
        names = names_around(self._store, self._changeset, terms)
        return sorted(names.values(), key=lambda name: name.label.casefold())

    def entries(self) -> QuerySet[Entry, Row]:
        rows = self._entries
        if step := self._step:
            # The log does not say which step made an entry. These are the entries about the
            # subjects that lost the old term, but for those with the terms of other steps.
            old = self._store.terms.ids([step]).values()
            using = Q(predicate__among=old) | Q(object__among=old)
            gone = rows.filter(using, effect=Entry.Effect.REMOVED)
            others = {s.old for s in self._plan.steps} | {s.new for s in self._plan.steps}
            others -= {step, "", *(s.new for s in self._plan.steps if s.old == step)}
            ids = self._store.terms.ids(others).values()
            rows = rows.filter(subject__in=gone.values("subject")).filter(
                using | ~Q(predicate__among=ids) & ~Q(object__among=ids)
            )
        return rows.order_by(*_ORDER).values_list(*_ORDER)

    def part(self, rows: list[Row], limit: int | None) -> ChangesetPart:
        """A run of `entries`, worded. `limit` bounds each kind of change."""
        triples: dict[int, list[Triple]] = {effect: [] for effect in _SHOWN_EFFECTS}
        for row, triple in self._with_whole_groups(rows).items():
            triples[row[-1]].append(triple)
        added, removed, rejected, reopened = triples.values()
        shown = [rejected[:limit], reopened[:limit]]
        terms = {term for some in shown for triple in some for term in triple}
        names = names_around(self._store, self._changeset, terms)
        named = [[[names[term] for term in triple] for triple in some] for some in shown]
        report = None
        if added or removed:
            report = self._report(diff_triples(added, removed), limit, self._ontology())
        return ChangesetPart(
            report, named[0], named[1], len(rejected + reopened) - sum(map(len, shown))
        )

    def ontology_report(self, limit: int | None) -> ChangeReport | None:
        if not self.versions:
            return None
        old, new = (ontology_of(version).dataset for version in self.versions)
        return self._report(diff(old, new), limit, iter(()))

    def _report(self, found: Diff, limit: int | None, ontology: Iterator[Triple]) -> ChangeReport:
        store, names = self._store, dict[Term, Name]()
        return ChangeReport.of(
            found,
            store.kb.definitions,
            lambda term: names[term].label,
            limit,
            prefixes=store.kb.prefixes,
            ontology=ontology,
            preload=lambda terms: names.update(names_around(store, self._changeset, terms)),
        )

    def _ontology(self) -> Iterator[Triple]:
        """Yield the triples of the changeset's ontology, which only complex changes need."""
        version = PastSnapshot(self._store, self._changeset.revision_id).version
        yield from ontology_of(version).dataset.triples()

    def _with_whole_groups(self, rows: list[Row]) -> dict[Row, Triple]:
        """The triples of these rows, with each group of blank nodes kept whole.

        A group goes with the part that has its first row.
        """
        own = self._spelled(rows)
        stating = self.entries().filter(effect__in=(Entry.Effect.ADDED, Entry.Effect.REMOVED))
        grouped: dict[Row, Triple] = {}
        seen: set[int] = set()
        newest = own
        for _ in range(_DEEPEST_GROUP):
            nodes = {
                id_
                for row, triple in newest.items()
                for id_, term in zip(row, triple[::2], strict=False)
                if is_blank(term) and id_ not in seen
            }
            if not nodes:
                break
            seen |= nodes
            around = stating.filter(Q(subject__among=nodes) | Q(object__among=nodes))
            newest = self._spelled(list(around[: _LARGEST_GROUP + 1]))
            grouped |= newest
            if len(grouped) > _LARGEST_GROUP:
                return own
        else:
            return own
        first = {triple: row for row, triple in sorted(grouped.items(), reverse=True)}
        ours = {
            triple
            for group in blank_groups(first)
            if min(first[triple] for triple in group.triples) in own
            for triple in group.triples
        }
        return {r: t for r, t in (own | grouped).items() if r not in grouped or t in ours}

    def _spelled(self, rows: list[Row]) -> dict[Row, Triple]:
        texts = self._store.terms.texts({id_ for row in rows for id_ in row[:3]})
        return {row: (texts[row[0]], texts[row[2]], texts[row[1]]) for row in rows}

"""One upgrade, with all that followed it up to the next."""

from collections import Counter
from dataclasses import dataclass

from django.utils import timezone

from kbstore.queries.history.contents import ChangesetContents, LoggedStep
from kbstore.queries.history.past import PastSnapshot
from kbstore.queries.names import told_apart
from kbstore.queries.ontology.versions import version_entries
from kbstore.queries.report.decided import Decided, decided
from kbstore.queries.report.still_open import StillOpen, open_now, open_then
from kbstore.queries.report.term_changes import TermChanges, term_changes
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.rdf.terms import Term
from narrower.serializing import Serializable

_MOST_ROWS = 15


@dataclass(frozen=True)
class MovedTerm(Serializable):
    """A row of the plan that rewrote or removed statements."""

    action: str
    term: Term
    label: str
    successor: Term
    successor_label: str
    statements: int


@dataclass(frozen=True)
class Moved(Serializable):
    removed: int
    added: int
    """The statements that the upgrade took out and put in. A rewritten one counts in both."""
    rows: int
    rows_with_effect: int
    largest: tuple[MovedTerm, ...]


@dataclass(frozen=True)
class UpgradeReport(Serializable):
    knowledge_base: str
    version: int
    old_title: str
    new_title: str
    changeset: int
    author: str
    time: str
    reason: str
    is_current: bool
    until_changeset: int
    until_time: str
    """Now or, for an earlier version, when the next one came."""
    opened: int
    """The refinements that were open just after the upgrade."""
    changed: tuple[TermChanges, ...]
    moved: Moved
    decided: Decided
    still_open: StillOpen


def upgrade_report(store: Snapshot, number: int | None = None) -> UpgradeReport:
    """The report of the upgrade that brought this version or, by default, the current one."""
    entries = version_entries(store)[::-1]
    number = len(entries) if number is None else number
    if len(entries) == 1:
        raise BadInput(f"{store.kb.name} has had no upgrade yet, so there is nothing to report.")
    if not 2 <= number <= len(entries):
        known = "version 2" if len(entries) == 2 else f"versions 2 to {len(entries)}"
        raise BadInput(f"No upgrade brought version {number}. There are reports for {known}.")
    entry, following = entries[number - 1], entries[number:]
    upgrade = entry.changeset
    last_id = following[0].changeset.id - 1 if following else store.kb.base + store.kb.head
    last = store.changesets.defer("details").get(id=last_id)
    assert upgrade.revision_before_id
    before, after, then = (
        PastSnapshot(store, revision)
        for revision in (upgrade.revision_before_id, upgrade.revision_id, last.revision_id)
    )
    mapping, steps = entry.plan.mapping, ChangesetContents(store, upgrade).steps()
    effective = _once_each([step for step in steps if step.statements])
    return UpgradeReport(
        str(store.kb),
        number,
        entries[number - 2].version.title,
        entry.version.title,
        upgrade.number,
        upgrade.author,
        upgrade.time.isoformat(),
        upgrade.reason,
        not following,
        last.number,
        (following[0].changeset.time if following else timezone.now()).isoformat(),
        upgrade.counts["possible"]["refinement"],
        tuple(term_changes(before, after, mapping.renames)),
        Moved(
            upgrade.removed,
            upgrade.added,
            len(steps),
            len(effective),
            tuple(map(_moved, effective[:_MOST_ROWS])),
        ),
        decided(then, store.changesets.filter(id__gt=upgrade.id, id__lte=last_id)),
        open_then(last.counts) if following else open_now(store),
    )


def _once_each(steps: list[LoggedStep]) -> list[LoggedStep]:
    """One step for each term, since the log counts by term. With several, it has no successor."""
    rows, first = Counter(step.old.term for step in steps), dict[Term, LoggedStep]()
    for step in steps:
        first.setdefault(
            step.old.term, step._replace(new=None) if rows[step.old.term] > 1 else step
        )
    return list(first.values())


def _moved(step: LoggedStep) -> MovedTerm:
    if step.new is None:
        return MovedTerm(step.action, step.old.term, step.old.label, "", "", step.statements)
    old, new = told_apart(step.old, step.new)
    return MovedTerm(step.action, old.term, old.label, new.term, new.label, step.statements)

"""Adding data, or taking a fresh export in place of it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.confirmation import fingerprint, refuse_repeat
from kbstore.editing.apply import outcome_of
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.outcome import Outcome
from kbstore.editing.refinements import gained_and_lost
from kbstore.editing.saving import save
from kbstore.models import Changeset, Entry, KnowledgeBase
from kbstore.queries.history.rejections import swept_among
from kbstore.queries.ontology import earlier_plans
from kbstore.scope import Scope, StatementSet
from kbstore.storage.snapshot import Snapshot, reading
from kbstore.storage.transaction import writing
from narrower import loading
from narrower.changes.report import ChangeReport
from narrower.checks import wrong_files
from narrower.checks.import_report import ImportReport, import_report
from narrower.collector import collector_paused
from narrower.errors import BadInput
from narrower.loading.asking import Asked
from narrower.loading.changes import changes_in
from narrower.loading.earlier_plans import (
    Outdated,
    as_an_export_may_have,
    followed,
    under_current_names,
)
from narrower.possibilities.profiles import Assumption
from narrower.progress import Progress, part_of
from narrower.rdf.dataset import Dataset
from narrower.rdf.digests import digest
from narrower.rdf.terms import Term
from narrower.text import counted


class Loaded(NamedTuple):
    summary: loading.Summary
    report: ImportReport
    outdated: Outdated
    doubts: tuple[str, ...]
    """Signs that the files are no data."""
    changeset: Changeset | None = None
    """None in a dry run, and if the data was there already."""
    scope: Scope | None = None
    """What a dry run asks the admin to agree to."""
    changes: ChangeReport = ChangeReport("", ())
    """Only if they were asked for, and nothing was changed."""


def load_data(
    kb: KnowledgeBase,
    data: Dataset,
    caller: Caller,
    *,
    assume: Assumption = Assumption.SPECIFIC,
    replace: bool = False,
    follow_plans: bool = False,
    ask_new: bool = False,
    dry_run: bool = False,
    shown: str | None = None,
    list_changes: bool = False,
    on_replace: Callable[[Mapping[Term, Term]], None] | None = None,
) -> Loaded:
    """Add data to a knowledge base or, with `replace`, take it in place of the present data.

    A replacement keeps curators' decisions for the instances that are still there.

    With `follow_plans`, the data first goes through the plans of the upgrades so far. With
    `ask_new` too, new records are asked what those upgrades would have asked of them.
    `shown` is the fingerprint of a dry run's scope. If that no longer holds, nothing is done.
    `on_replace` is given the labels of the export's blank nodes inside the transaction, even if
    the data stays as it is.
    """
    refuse_repeat(kb, caller)
    if replace and not len(data):
        raise BadInput("The export holds no statement, so it cannot replace the data.")
    if ask_new and not follow_plans:
        raise BadInput(
            "New instances can be asked only if the plans of earlier upgrades are followed."
        )
    load = partial(
        _loaded,
        data=data,
        assume=assume,
        replace=replace,
        follow_plans=follow_plans,
        ask_new=ask_new,
    )
    files = digest(data) if dry_run or shown is not None else ""

    def scope(outcome: Outcome) -> Scope:
        options, removed = fingerprint(assume, replace, follow_plans, ask_new), outcome.data.removed
        return Scope(files, options, outcome.store.version.pk, StatementSet.of(removed))

    def unapplied(outcome: Outcome, loaded: Loaded) -> Loaded:
        if not list_changes:
            return loaded
        return loaded._replace(changes=changes_in(outcome.data, outcome.ontology, kb.definitions))

    with reading(kb) as store:
        outcome, loaded = load(store, part_of(caller.progress, 0, 0.6))
        if dry_run:
            return unapplied(outcome, loaded._replace(scope=scope(outcome)))
    caller.progress("Storing the difference", 0.6)
    with writing(kb, caller, exclusive=True) as store:
        if not outcome.is_current(store):
            outcome, loaded = load(Snapshot(kb), part_of(caller.progress, 0.6, 0.8))
        if shown is not None:
            scope(outcome).confirm(shown, store.version)
        if on_replace and isinstance(outcome.data, loading.Load):
            on_replace(outcome.data.labels)
        summary = loaded.summary
        if not summary.added and not summary.removed:
            return unapplied(outcome, loaded)
        save(store, outcome)
        store.details |= {"report": loaded.report.to_json(), "refresh": summary.to_json()}
        if not ask_new or assume is Assumption.OPEN:
            store.details["assume"] = assume.value
        if follow_plans:
            store.details["followed_plans"] = loaded.outdated.to_json()
        added = counted(summary.added, "statement")
        if replace:
            text = f"Replaced the data: {added} added, {summary.removed:,} removed"
            return loaded._replace(changeset=store.commit(Changeset.Action.REPLACE, text))
        return loaded._replace(changeset=store.commit(Changeset.Action.ADD, f"Added {added}"))


@collector_paused()
def _loaded(
    store: Snapshot,
    progress: Progress,
    *,
    data: Dataset,
    assume: Assumption,
    replace: bool,
    follow_plans: bool,
    ask_new: bool,
) -> tuple[Outcome, Loaded]:
    progress("Comparing with the present data", 0)
    before, history = StoredContents(store), store.compiled.renames
    accepted = list(before.data.all_curated()) if replace else []
    decided = {quad[:3] for quad in accepted}
    retracted = earlier_plans.retracted(store, decided) if replace else {}
    migrations = earlier_plans.migrations(store)
    migrated, outdated, stages = followed(data, migrations, history, retracted)
    incoming = migrated if follow_plans else data
    if replace:
        decided |= under_current_names(earlier_plans.logged(store, Entry.Effect.REJECTED), history)
        decided |= swept_among(store, incoming.triples())
        unwanted = as_an_export_may_have(retracted, history)
        edit = loading.replace(before, incoming, accepted, unwanted)
    else:
        edit = loading.add(before.data, incoming)
    asked = None
    if ask_new and migrations and len(edit.added) and assume is Assumption.SPECIFIC:
        progress("Finding what earlier upgrades would have asked", 0.2)
        asked = Asked.of(stages, migrations, edit.labels, conditional=store.kb.conditional)
    change = ChangeRequest(edit, assume=assume, asked=asked)
    after = outcome_of(before, change, part_of(progress, 0.4, 1))
    summary = loading.summarise(before, after, edit, decided, gained_and_lost(after))
    doubts = tuple(wrong_files.about_data(before.ontology, data))
    return after, Loaded(summary, import_report(after, incoming), outdated, doubts)

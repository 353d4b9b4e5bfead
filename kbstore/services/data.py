"""Adding data, or taking a fresh export in place of it."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.confirmation import fingerprint, refuse_repeat
from kbstore.models import Changeset, Entry, KnowledgeBase
from kbstore.queries.history.rejections import swept_among
from kbstore.scope import Scope, StatementSet
from kbstore.storage.images import Image
from kbstore.storage.reading import Reading, reading
from kbstore.storage.replay import migrations
from kbstore.storage.saving import save_difference
from kbstore.storage.writing import writing
from narrower import refresh
from narrower.checks import wrong_files
from narrower.errors import BadInput
from narrower.import_report import ImportReport, import_report
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset, among
from narrower.rdf.digests import digest
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.refresh.following import Outdated, followed, successors
from narrower.wording import counted

# What people did statement by statement outlives a fresh export, whichever door it came through.
_BY_HAND = (*Changeset.CURATION, Changeset.Action.PATCH)


class Loaded(NamedTuple):
    before: State
    after: State
    summary: refresh.Summary
    report: ImportReport
    outdated: Outdated
    changeset: Changeset | None = None
    """None in a dry run, and if the data was there already."""
    scope: Scope | None = None
    """What a dry run asks the admin to agree to."""
    doubts: tuple[str, ...] = ()
    """Signs that the files are no data."""


def load_data(
    kb: KnowledgeBase,
    data: Dataset,
    caller: Caller,
    *,
    assume: Assumption = Assumption.SPECIFIC,
    replace: bool = False,
    follow_plans: bool = False,
    dry_run: bool = False,
    shown: str | None = None,
) -> Loaded:
    """With `replace`, curators' decisions are kept for the instances that are still there.

    With `follow_plans`, the data first goes through the plans of the upgrades so far.
    `shown` is the fingerprint of a dry run's scope. If that no longer holds, nothing is done.
    """
    refuse_repeat(kb, caller)
    if replace and not len(data):
        raise BadInput("The export holds no statement, so it cannot replace the data.")
    load = partial(_loaded, data=data, assume=assume, replace=replace, follow_plans=follow_plans)
    files = digest(data) if dry_run or shown is not None else ""

    def scope(store: Reading, loaded: Loaded) -> Scope:
        options = fingerprint(assume, replace, follow_plans)
        return Scope(files, options, store.version.pk, StatementSet.of(_removed(loaded)))

    caller.progress("Comparing with the present data", 0)
    with reading(kb) as store:
        image = Image.load(store)
        loaded = load(store, image)
        if dry_run:
            return loaded._replace(scope=scope(store, loaded))
    caller.progress("Storing the difference", 0.6)
    with writing(kb, caller, exclusive=True) as store:
        if store.kb.head != image.head:
            image = image.caught_up(store)
            loaded = load(store, image)
        if shown is not None:
            scope(store, loaded).confirm(shown, store.version)
        summary = loaded.summary
        if not summary.added and not summary.removed:
            return loaded
        save_difference(store, image, loaded.after, image.curated)
        store.details |= {"report": loaded.report.to_json(), "refresh": summary.to_json()}
        if follow_plans:
            store.details["followed_plans"] = loaded.outdated.to_json()
        added = counted(summary.added, "statement")
        if replace:
            text = f"Replaced the data: {added} added, {summary.removed:,} removed"
            return loaded._replace(changeset=store.commit(Changeset.Action.REPLACE, text))
        return loaded._replace(changeset=store.commit(Changeset.Action.ADD, f"Added {added}"))


def _loaded(
    store: Reading,
    image: Image,
    *,
    data: Dataset,
    assume: Assumption,
    replace: bool,
    follow_plans: bool,
) -> Loaded:
    state, plans, renamed = image.state, migrations(store), store.compiled.renamed
    retracted = _logged(store, Entry.Effect.REMOVED) if replace else set()
    # The export may have a retracted triple under the names of then or of now.
    named = {triple for triple in retracted if not any(map(is_blank, triple))}
    blank = _under(successors(plans, state.ontology) | renamed, retracted - named)
    retracted = named | _under(renamed, named) | blank

    migrated, outdated = followed(data, plans, state.ontology, retracted)
    incoming = migrated if follow_plans else data
    if replace:
        accepted = list(image.curated_data())
        rejected = _under(renamed, _logged(store, Entry.Effect.REJECTED))
        rejected |= swept_among(store, incoming.triples())
        decided = {*(quad[:3] for quad in accepted), *rejected}
        result = refresh.replace(state, incoming, assume, accepted, retracted, decided)
    else:
        result = refresh.add(state, incoming, assume)
    report, doubts = import_report(result.state), wrong_files.about_data(state.ontology, data)
    return Loaded(state, result.state, result.summary, report, outdated, doubts=tuple(doubts))


def _removed(loaded: Loaded) -> Dataset:
    before, after = loaded.before.data, loaded.after.data
    if not loaded.summary.removed:
        return before.with_quads(before.quads[:0])
    return before.with_quads(before.quads[~among(before.quads, after.quads)])


def _logged(store: Reading, effect: Entry.Effect) -> set[Triple]:
    """The triples to which a decision, a correction or a patch did this, unless it was undone."""
    first, last = store.kb.ids
    entries = Entry.objects.filter(
        changeset__gte=first,
        changeset__lte=last,
        changeset__action__in=_BY_HAND,
        changeset__undone=False,
        effect=effect,
    )
    rows = entries.values_list("subject", "predicate", "object", "graph")
    return {quad[:3] for quad in store.spelled(rows)}


def _under(names: Mapping[Term, Term], triples: set[Triple]) -> set[Triple]:
    return {(s, names.get(p, p), names.get(o, o)) for s, p, o in triples}

"""Adding data, or taking a fresh export in place of it."""

from typing import NamedTuple

from django.db.models import QuerySet

from kbstore.caller import Caller
from kbstore.models import Changeset, Entry, KnowledgeBase
from kbstore.storage.images import Image
from kbstore.storage.reading import Reading, reading
from kbstore.storage.saving import save_difference
from kbstore.storage.writing import writing
from narrower import refresh
from narrower.import_report import ImportReport, import_report
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Triple
from narrower.wording import counted


class Loaded(NamedTuple):
    before: State
    after: State
    summary: refresh.Summary
    report: ImportReport
    changeset: Changeset | None = None
    """None in a dry run, and if the data was there already."""


def load_data(
    kb: KnowledgeBase,
    data: Dataset,
    caller: Caller,
    *,
    assume: Assumption = Assumption.SPECIFIC,
    replace: bool = False,
    dry_run: bool = False,
) -> Loaded:
    """With `replace`, curators' decisions are kept for the instances that are still there."""
    caller.progress("Comparing with the present data", 0)
    with reading(kb) as store:
        image = Image.load(store)
        loaded = _loaded(store, image, data, assume, replace)
    if dry_run:
        return loaded
    caller.progress("Storing the difference", 0.6)
    with writing(kb, caller, exclusive=True) as store:
        if store.kb.head != image.head:
            image = image.caught_up(store)
            loaded = _loaded(store, image, data, assume, replace)
        summary = loaded.summary
        if not summary.added and not summary.removed:
            return loaded
        save_difference(store, image, loaded.after, image.curated)
        store.details |= {"report": loaded.report.to_json(), "refresh": summary.to_json()}
        added = counted(summary.added, "statement")
        if replace:
            text = f"Replaced the data: {added} added, {summary.removed:,} removed"
            return loaded._replace(changeset=store.commit(Changeset.Action.REPLACE, text))
        return loaded._replace(changeset=store.commit(Changeset.Action.ADD, f"Added {added}"))


def _loaded(
    store: Reading, image: Image, data: Dataset, assume: Assumption, replace: bool
) -> Loaded:
    if replace:
        first, last = store.kb.ids
        standing = Entry.objects.filter(
            changeset__gte=first,
            changeset__lte=last,
            changeset__action__in=Changeset.CURATION,
            changeset__undone=False,
        )
        accepted = list(image.curated_data())
        retracted = _triples(store, standing.filter(effect=Entry.Effect.REMOVED))
        rejected = _triples(store, standing.filter(effect=Entry.Effect.REJECTED))
        decided = {*(quad[:3] for quad in accepted), *rejected}
        result = refresh.replace(image.state, data, assume, accepted, retracted, decided)
    else:
        result = refresh.add(image.state, data, assume)
    return Loaded(image.state, result.state, result.summary, import_report(result.state))


def _triples(store: Reading, entries: QuerySet[Entry]) -> set[Triple]:
    """Under the names that their terms have now."""
    now = store.compiled.renamed
    logged = {
        q[:3] for q in store.spelled(entries.values_list("subject", "predicate", "object", "graph"))
    }
    return {(s, now.get(p, p), now.get(o, o)) for s, p, o in logged}

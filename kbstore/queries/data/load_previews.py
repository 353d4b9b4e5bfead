"""What a load would do, as its job leaves it for the page that asks whether to apply it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.models import Job, KnowledgeBase, Upload
from kbstore.scope import Scope
from kbstore.services.data import Loaded
from narrower.change_report import ChangeReport
from narrower.changes import diff_triples
from narrower.import_report import ImportReport
from narrower.plain import Plain
from narrower.rdf.dataset import among
from narrower.rdf.graph import Graph
from narrower.refresh import Summary
from narrower.refresh.following import Outdated
from narrower.review.cards import labeller

_MOST_DESCRIBED = 100_000
_SHOWN = 20
_NO_SCOPE = Scope("", "", 0)


@dataclass(frozen=True)
class LoadPreview(Plain):
    head: int
    refresh: Summary
    report: ImportReport
    outdated: Outdated
    changes: ChangeReport
    warnings: tuple[str, ...] = ()
    """Signs that the files are no data."""
    scope: Scope = _NO_SCOPE
    fingerprint: str = ""
    """The scope's. It is empty unless this is a dry run, and in a preview of release 0.1.0."""

    @classmethod
    def of(cls, kb: KnowledgeBase, loaded: Loaded) -> Self:
        found = (loaded.summary, loaded.report, loaded.outdated, _changes(kb, loaded))
        scope, fingerprint = loaded.scope or _NO_SCOPE, loaded.scope and loaded.scope.fingerprint
        return cls(kb.head, *found, loaded.doubts, scope, fingerprint or "")


def previews(kb: KnowledgeBase) -> QuerySet[Job]:
    """Dry runs, and loads that were refused and previewed again."""
    dry = Q(status=Job.Status.DONE, arguments__dry_run=True)
    again = Q(status=Job.Status.FAILED, result__has_key="preview")
    return kb.jobs.filter(dry | again, kind=Job.Kind.ADD)


def preview_in(job: Job) -> LoadPreview:
    """What one of the `previews` found."""
    return LoadPreview.from_json(job.result.get("preview", job.result))


def open_loads(kb: KnowledgeBase) -> QuerySet[Job]:
    """Loads that are under way, and previews that nobody has applied or discarded."""
    waiting = Q(Exists(Upload.objects.filter(job=OuterRef("pk"))), pk__in=previews(kb))
    loads = kb.jobs.filter(Q(status__in=Job.UNFINISHED) | waiting, kind=Job.Kind.ADD)
    return loads.order_by("-id")


def _changes(kb: KnowledgeBase, loaded: Loaded) -> ChangeReport:
    if loaded.summary.added + loaded.summary.removed > _MOST_DESCRIBED:
        return ChangeReport(f"over {_MOST_DESCRIBED:,} statements change, too many to list", ())
    before, after, ontology = loaded.before.data, loaded.after.data, loaded.after.ontology
    added, removed = (
        a.quads[~among(a.quads, b.quads)] for a, b in ((after, before), (before, after))
    )
    # Labels, and the conditions of complex changes, need what else is said of both ends.
    ends = np.concatenate([added, removed])[:, [0, 2]]
    around = after.with_quads(after.quads[np.isin(after.quads[:, 0], ends)]).triples()
    came, went = (after.with_quads(quads).triples() for quads in (added, removed))
    prefixes = {**after.prefixes, **kb.prefixes}
    return ChangeReport.of(
        diff_triples(came, went, around),
        kb.definitions,
        labeller([ontology.graph, Graph(around | went)], prefixes),
        _SHOWN,
        prefixes=prefixes,
        ontology=ontology.graph.triples,
    )

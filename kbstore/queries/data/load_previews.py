"""What a load would do, as its job leaves it for the page that asks whether to apply it."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet

from kbstore.models import Job, KnowledgeBase, Upload
from kbstore.scope import Scope
from narrower.changes.report import ChangeReport
from narrower.checks.import_report import ImportReport
from narrower.loading import Summary
from narrower.loading.earlier_plans import Outdated
from narrower.serializing import Serializable

_NO_SCOPE = Scope("", "", 0)


@dataclass(frozen=True)
class LoadPreview(Serializable):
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


def previews(kb: KnowledgeBase) -> QuerySet[Job]:
    """The jobs that hold a load's preview: dry runs, and loads that were previewed again."""
    dry = Q(status=Job.Status.DONE, arguments__dry_run=True)
    again = Q(status=Job.Status.FAILED, result__has_key="preview")
    return kb.jobs.filter(dry | again, kind=Job.Kind.ADD)


def preview_in(job: Job) -> LoadPreview:
    """What one of the `previews` found."""
    return LoadPreview.from_json(job.result.get("preview", job.result))


def open_loads(kb: KnowledgeBase) -> QuerySet[Job]:
    """Loads under way, and the previews and cancelled loads that still have their files."""
    ended = Q(pk__in=previews(kb)) | Q(status=Job.Status.CANCELLED)
    waiting = Q(Exists(Upload.objects.filter(job=OuterRef("pk"))), ended)
    loads = kb.jobs.filter(Q(status__in=Job.UNFINISHED) | waiting, kind=Job.Kind.ADD)
    return loads.order_by("-id")

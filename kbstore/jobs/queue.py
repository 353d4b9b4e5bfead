"""Submitting, cancelling and reviving jobs."""

import logging
from collections.abc import Iterable
from datetime import timedelta
from typing import IO, Any, NamedTuple

from celery import current_app
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from kbstore.caller import Caller
from kbstore.confirmation import AlreadyDone, once, record_outcome
from kbstore.models import Job, KnowledgeBase, Upload, UploadChunk
from narrower.errors import Conflict

RUN_JOB = "kbstore.run_job"
MOST_ATTEMPTS = 5

_CHUNK_BYTES = 4 << 20
_UPLOADS_KEPT = timedelta(days=7)

logger = logging.getLogger(__name__)


class Attachment(NamedTuple):
    purpose: str
    name: str
    content: IO[bytes]


def submit(
    kind: Job.Kind,
    author: User,
    kb: KnowledgeBase | None,
    arguments: dict[str, Any] | None = None,
    attachments: Iterable[Attachment] = (),
    *,
    files_of: Job | None = None,
) -> Job:
    """`files_of` is a finished job whose files this one takes over."""
    with transaction.atomic():
        job = Job.objects.create(kind=kind, author=author, kb=kb, arguments=arguments or {})
        if files_of and not files_of.uploads.update(job=job):
            raise Conflict("Those files were used already, or have expired. Upload them again.")
        for purpose, name, content in attachments:
            upload = Upload.objects.create(job=job, purpose=purpose, name=name)
            while chunk := content.read(_CHUNK_BYTES):
                UploadChunk.objects.create(upload=upload, content=chunk)
        transaction.on_commit(lambda: wake_worker(job.pk))
    return job


def submit_once(
    kind: Job.Kind,
    caller: Caller,
    kb: KnowledgeBase,
    arguments: dict[str, Any],
    attachments: Iterable[Attachment] = (),
) -> Job:
    """Submit a job, or return the one that an action with the caller's identity has started."""
    assert caller.user is not None
    try:
        with once(kb, caller):
            job = submit(kind, caller.user, kb, arguments, attachments)
            record_outcome(kb, caller, job=job.pk)
    except AlreadyDone as repeat:
        return kb.jobs.get(pk=repeat.receipt.outcome["job"])
    return job


def follow_up(earlier: Job, author: User, arguments: dict[str, Any]) -> Job:
    """Submit the job that answers a preview or a question, with the same files.

    There is one answer to each. Giving the same one again returns the job that it started.
    """
    arguments = arguments | {"follows": earlier.pk}
    with transaction.atomic():
        Job.objects.select_for_update().values("pk").get(pk=earlier.pk)
        answers = Job.objects.filter(kb=earlier.kb, kind=earlier.kind, pk__gt=earlier.pk)
        answer = answers.filter(arguments__follows=earlier.pk).first()
        if answer and (answer.author, answer.arguments) == (author, arguments):
            return answer
        files_of = None if earlier.kind == Job.Kind.MAP else earlier
        return submit(Job.Kind(earlier.kind), author, earlier.kb, arguments, files_of=files_of)


def cancel(job: Job) -> bool:
    """False if it is too late. Otherwise the job can no longer write, whatever its worker does."""
    unfinished = Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED)
    return bool(unfinished.update(status=Job.Status.CANCELLED))


def discard_files(job: Job) -> None:
    """Of a preview that is not going to be applied."""
    job.uploads.all().delete()


def wake_worker(job_id: int) -> bool:
    try:
        current_app.signature(RUN_JOB, args=(job_id,)).apply_async(retry=False)
    except Exception as error:  # Each broker has its own errors, and none may fail the page.
        logger.warning("Job %s waits, since the broker cannot be reached: %s", job_id, error)
        return False
    return True


def sweep() -> None:
    """Requeue the jobs whose worker died or whose message was lost. Every worker does this."""
    now = timezone.now()
    silent = Job.objects.filter(heartbeat__lt=now - timedelta(seconds=settings.JOB_SILENCE_SECONDS))
    if abandoned := list(silent.filter(status=Job.Status.RUNNING).values_list("pk", flat=True)):
        dead = silent.filter(pk__in=abandoned, status=Job.Status.RUNNING)
        dead.filter(attempt__gte=MOST_ATTEMPTS).update(
            status=Job.Status.FAILED,
            error=f"Its worker died {MOST_ATTEMPTS} times, perhaps for lack of memory.",
        )
        dead.update(status=Job.Status.QUEUED, stage="Starting again", progress=0)
    # A message too many does no harm: only one worker's claim on the row succeeds.
    for job_id in list(silent.filter(status=Job.Status.QUEUED).values_list("pk", flat=True)):
        if wake_worker(job_id):
            Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(heartbeat=now)
    stale = Upload.objects.filter(job__created__lt=now - _UPLOADS_KEPT)
    if (stale := stale.exclude(job__status__in=Job.UNFINISHED)).exists():
        stale.delete()

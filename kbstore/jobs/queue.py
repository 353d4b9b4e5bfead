"""Submitting, cancelling and reviving jobs."""

import logging
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from hashlib import sha256
from typing import IO, Any, NamedTuple
from uuid import UUID

from celery import current_app
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from kbstore.caller import Caller
from kbstore.confirmation import fingerprint
from kbstore.db.locks import Lock, lock
from kbstore.jobs import live
from kbstore.models import Job, KnowledgeBase, Upload, UploadChunk
from narrower.errors import BadInput, Conflict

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
    identity: UUID | None = None,
) -> Job:
    """Queue a job or, if this is a repeat, return the job that it repeats.

    `files_of` is an ended job whose files this one takes over, but for those that an attachment of
    the same purpose replaces. A request is a repeat if it has the `identity` of an earlier one,
    asks the same of the same `files_of`, or asks just what one of the author's unfinished jobs is
    doing.
    """
    arguments, attachments = arguments or {}, list(attachments)
    files = [(purpose, name, _digest(content)) for purpose, name, content in attachments]
    request = fingerprint(kind, kb and kb.pk, arguments, files, files_of and files_of.pk)
    repeated = partial(_repeated, author, request, identity, only_once=files_of is not None)
    # The job that is repeated may hold the lock that this transaction would wait for.
    if earlier := repeated():
        return earlier
    with transaction.atomic():
        lock(Lock.JOBS_OF_USER, author.pk)
        if earlier := repeated():
            return earlier
        job = Job.objects.create(
            kind=kind,
            author=author,
            kb=kb,
            arguments=arguments,
            request=request,
            identity=identity,
            notify=True,
        )
        if files_of:
            if not files_of.uploads.update(job=job) and files_of.takes_files:
                raise Conflict("Those files were used already, or have expired. Upload them again.")
            job.uploads.filter(purpose__in=[each.purpose for each in attachments]).delete()
            live.dismiss(files_of)
        for attachment in attachments:
            attach(job, attachment)
        transaction.on_commit(lambda: wake_worker(job.pk))
    return job


def attach(job: Job, attachment: Attachment) -> None:
    upload = Upload.objects.create(job=job, purpose=attachment.purpose, name=attachment.name)
    while chunk := attachment.content.read(_CHUNK_BYTES):
        UploadChunk.objects.create(upload=upload, content=chunk)


def submit_once(
    kind: Job.Kind,
    caller: Caller,
    kb: KnowledgeBase | None,
    arguments: dict[str, Any],
    attachments: Iterable[Attachment] = (),
    files_of: Job | None = None,
) -> Job:
    """Submit a job, or return the one that an action with the caller's identity has started."""
    assert caller.user is not None
    return submit(
        kind, caller.user, kb, arguments, attachments, files_of=files_of, identity=caller.identity
    )


def started_by(caller: Caller) -> Job | None:
    """The job that an action with the caller's identity has started, if any."""
    jobs = Job.objects.filter(author=caller.user, identity=caller.identity)
    return jobs.first() if caller.identity else None


def follow_up(earlier: Job, author: User, arguments: dict[str, Any]) -> Job:
    """Submit the job that answers a preview or a question, with the same files.

    There is one answer to each. Giving the same one again returns the job that it started.
    """
    arguments = arguments | {"follows": earlier.pk}
    return submit(Job.Kind(earlier.kind), author, earlier.kb, arguments, files_of=earlier)


def _repeated(author: User, request: str, identity: UUID | None, *, only_once: bool) -> Job | None:
    own = Job.objects.filter(author=author).order_by("-id")
    if identity and (earlier := own.filter(identity=identity).first()):
        if earlier.request != request:
            raise BadInput("That idempotency key was used for another request. Send a new one.")
        return live.current(earlier)
    earlier = own.filter(request=request).first()
    return earlier if earlier and (live.current(earlier).unfinished or only_once) else None


def _digest(content: IO[bytes]) -> str:
    start, digest = content.tell(), sha256()
    while chunk := content.read(_CHUNK_BYTES):
        digest.update(chunk)
    content.seek(start)
    return digest.hexdigest()


def cancel(job: Job) -> bool:
    """Cancel the job, so that it can never write. False if it is too late."""
    return live.cancel(job)


def requeue(jobs: QuerySet[Job]) -> int:
    """Have these running jobs start again. Their present attempts can then no longer write."""
    return jobs.update(status=Job.Status.QUEUED, stage="Starting again", progress=0)


def mark_seen(job: Job, user: User) -> bool:
    """Note that the user has seen the job's end, if they are its author. True if it is news."""
    if not job.notify or job.unfinished or job.author_id != user.pk:
        return False
    live.dismiss(job)
    return True


def discard_files(job: Job) -> None:
    """Delete the files of a preview that is not going to be applied."""
    live.dismiss(job)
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
    lately = now - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    silent = Job.objects.filter(heartbeat__lt=lately)
    for job in silent.filter(status__in=Job.UNFINISHED).defer("arguments", "result"):
        if live.record_if_cancelled(job) or job.status != Job.Status.RUNNING:
            continue
        if live.current(job).heartbeat < lately:
            dead = live.claimed_row(job).filter(heartbeat__lt=lately)
            if job.attempt >= MOST_ATTEMPTS:
                error = f"Its worker died {MOST_ATTEMPTS} times, perhaps for lack of memory."
                dead.update(status=Job.Status.FAILED, error=error)
            requeue(dead)
    # A message too many does no harm: only one worker's claim on the row succeeds.
    for job_id in list(silent.filter(status=Job.Status.QUEUED).values_list("pk", flat=True)):
        if wake_worker(job_id):
            Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(heartbeat=now)
    stale = Upload.objects.filter(job__created__lt=now - _UPLOADS_KEPT)
    if (stale := stale.exclude(job__status__in=Job.UNFINISHED)).exists():
        stale.delete()
    live.forget_old()

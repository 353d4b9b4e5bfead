"""Claiming a job, doing it, and recording how it ended."""

import logging
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import F
from django.utils import timezone

from kbstore.db.failures import Outage, outage_behind
from kbstore.jobs import deciding, editing, live, loading, queue, syncing, trials, upgrading
from kbstore.jobs.attempt import Attempt, Stopped
from kbstore.models import Job
from narrower.errors import Refusal
from narrower.rdf.reading import MissingContext

logger = logging.getLogger(__name__)

_PAUSE_SECONDS = 0.5

WORK: Mapping[str, Callable[[Attempt], None]] = {
    Job.Kind.CREATE: loading.create,
    Job.Kind.ADD: loading.add,
    Job.Kind.MAP: loading.map_namespace,
    Job.Kind.IMPORT: loading.supply_import,
    Job.Kind.UPGRADE: upgrading.upgrade,
    Job.Kind.REVIEW: upgrading.review,
    Job.Kind.PREVIEW: upgrading.preview,
    Job.Kind.APPLY: upgrading.apply,
    Job.Kind.TRY: trials.try_definitions,
    Job.Kind.WORKSHEET: editing.take_worksheet,
    Job.Kind.ADVISE: editing.take_advice,
    Job.Kind.ROLLBACK: editing.roll_back,
    Job.Kind.CHECK_PATCH: editing.patch,
    Job.Kind.PATCH: editing.patch,
    Job.Kind.CHECK_PUSH: syncing.push,
    Job.Kind.PUSH: syncing.push,
    Job.Kind.DELETE: editing.delete,
    Job.Kind.DECIDE: deciding.decide,
}


def run(job_id: int) -> None:
    """Claim a queued job and do its work.

    A job that is not queued is left alone, so a repeated message is harmless.
    """
    job = Job.objects.select_related("author", "kb").filter(pk=job_id).first()
    if job is None or live.record_if_cancelled(job):
        return
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED, attempt=job.attempt)
    if not waiting.update(
        status=Job.Status.RUNNING, attempt=F("attempt") + 1, heartbeat=timezone.now()
    ):
        return
    job.attempt += 1
    # Windows cannot delete a file that a virus scanner or a dying reader still holds.
    with TemporaryDirectory(prefix="narrower-job-", ignore_cleanup_errors=True) as folder:
        attempt = Attempt(job, Path(folder))
        try:
            with attempt.heartbeat():
                WORK[job.kind](attempt)
        except Exception as error:
            _record_end(attempt, error)


def _record_end(attempt: Attempt, error: Exception) -> None:
    """Keep trying while the database is away. If it stays away, the sweep finds the job."""
    outage, job = outage_behind(error), attempt.job
    if isinstance(error, Stopped) or attempt.stopped:
        logger.info("Job %s was stopped", job.pk)
        record: Callable[[], object] = partial(live.record_if_cancelled, job)
    elif outage:
        logger.warning("Job %s was interrupted: %s", job.pk, outage)
        record = partial(_after_outage, attempt, outage)
    else:
        record = partial(attempt.fail, *_failure(job, error))
    deadline = time.monotonic() + settings.JOB_SILENCE_SECONDS
    while True:
        if outage is Outage.NO_DATABASE:
            connection.close()
        try:
            record()
        except Exception as another:
            if not (outage := outage_behind(another)) or time.monotonic() > deadline:
                raise
            time.sleep(_PAUSE_SECONDS)
        else:
            return


def _after_outage(attempt: Attempt, outage: Outage) -> None:
    """Queue the job again after an outage, or fail it if the disk is full or it has no try left.

    A lost connection may have hidden a commit. Then the job is done, and this leaves it so.
    """
    job = attempt.job
    if outage is Outage.DISK_FULL or job.attempt >= queue.MOST_ATTEMPTS:
        attempt.fail(outage.message, {"outage": outage.value})
    elif queue.requeue(live.claimed_row(job)):
        queue.wake_worker(job.pk)


def _failure(job: Job, error: Exception) -> tuple[str, dict[str, Any]]:
    """The message and the result of a job that failed so."""
    if isinstance(error, MissingContext):
        return str(error), {"missing_context": error.url}
    if isinstance(error, Refusal | PermissionDenied):
        return str(error), {}
    logger.error("Job %s crashed", job.pk, exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The worker's log has more.", {}

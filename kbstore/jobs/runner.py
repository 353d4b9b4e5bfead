"""Claiming a job, doing it, and recording how it ended."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db.models import F
from django.utils import timezone

from kbstore.jobs import loading, trials, upgrading
from kbstore.jobs.attempt import Attempt, Stopped
from kbstore.models import Job
from narrower.errors import Refusal
from narrower.rdf.reading import MissingContext

logger = logging.getLogger(__name__)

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
}


def run(job_id: int) -> None:
    """Does nothing unless the job is queued, so a repeated message is harmless."""
    job = Job.objects.select_related("author", "kb").filter(pk=job_id).first()
    if job is None:
        return
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED, attempt=job.attempt)
    if not waiting.update(
        status=Job.Status.RUNNING, attempt=F("attempt") + 1, heartbeat=timezone.now()
    ):
        return
    job.attempt += 1
    with TemporaryDirectory(prefix="narrower-job-") as folder:
        attempt = Attempt(job, Path(folder))
        try:
            with attempt.heartbeat():
                WORK[job.kind](attempt)
        except Stopped:
            logger.info("Job %s was stopped", job_id)
        except MissingContext as refusal:
            attempt.fail(str(refusal), {"missing_context": refusal.url})
        except Refusal as refusal:
            attempt.fail(str(refusal))
        except Exception as error:
            logger.exception("Job %s crashed", job_id)
            attempt.fail(
                f"Something went wrong ({type(error).__name__}). The worker's log has more."
            )

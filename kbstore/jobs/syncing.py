"""The parts of jobs that speak to a SPARQL store."""

from io import BytesIO

from django.db import transaction

from kbstore.jobs import queue
from kbstore.jobs.attempt import Attempt
from kbstore.jobs.questions import asking
from kbstore.models import Job
from kbstore.services.remote import pulling, pushing
from narrower.progress import part_of
from narrower.rdf.writing import write

PULL = {"pull": True, "replace": True, "follow_plans": True, "assume": "specific"}
"""The arguments that make a load's job a pull."""


def fetched(attempt: Attempt) -> pulling.Fetched:
    """The store's content. It becomes the job's file, so what is previewed is what is loaded."""
    job = attempt.job
    if not job.uploads.exists():
        data, serial = pulling.fetch(attempt.kb, part_of(attempt.progress, 0, 0.2))
        content = BytesIO(b"".join(write(iter(data), "nq", {})))
        job.arguments["serial"] = serial
        with transaction.atomic():
            queue.attach(job, queue.Attachment("data", "store.nq", content))
            Job.objects.filter(pk=job.pk).update(arguments=job.arguments)
    return pulling.Fetched(attempt.read("data", 0.2, 0.3).dataset, job.arguments["serial"])


def push(attempt: Attempt) -> None:
    dry_run = attempt.job.kind == Job.Kind.CHECK_PUSH
    shown = attempt.arguments.get("fingerprint") or None
    with asking(attempt):
        found = pushing.push(attempt.kb, attempt.caller(), dry_run=dry_run, shown=shown)
        attempt.finish(found.to_json() | ({} if dry_run else {"summary": found.summary(done=True)}))

"""Following a job, and leading on from it."""

from datetime import timedelta

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from curation.forms.uploads import ContextForm
from curation.pages import Request, page, require
from kbstore.jobs import queue
from kbstore.models import Job, Role
from kbstore.queries.access import role_of
from narrower.errors import BadInput

_LONG_WAIT = timedelta(seconds=8)

# For each kind, the page that starts it. A job's own `next` argument says where it leads.
_STARTED_FROM = {
    Job.Kind.REVIEW: "ontology",
    Job.Kind.PREVIEW: "ontology",
    Job.Kind.APPLY: "ontology",
    Job.Kind.UPGRADE: "ontology",
    Job.Kind.IMPORT: "ontology",
    Job.Kind.TRY: "definitions",
    Job.Kind.ADD: "data",
    Job.Kind.MAP: "data",
}


@require_safe
def follow(request: Request, job: int) -> HttpResponse:
    found = visible_job(request, job)
    if found.status == Job.Status.DONE:
        return _lead_on(request, found)
    if "question" in found.result:
        return redirect(_question_page(found))
    back = reverse("create")
    if found.kb:
        back = reverse(_STARTED_FROM[Job.Kind(found.kind)], args=[found.kb.name])
    context = {
        "job": found,
        "back": back,
        "files": found.uploads.order_by("id"),
        "waiting_long": found.status == Job.Status.QUEUED
        and timezone.now() - found.created > _LONG_WAIT,
        "context_form": ContextForm(),
    }
    return page(request, "jobs/job.html", context, part="state")


@require_POST
def cancel(request: Request, job: int) -> HttpResponse:
    if not queue.cancel(visible_job(request, job)):
        messages.warning(request, "It had finished before it could be cancelled.")
    return redirect("job", job)


@require_POST
def supply_context(request: Request, job: int) -> HttpResponse:
    """Try a job again, with the JSON-LD context that it lacked."""
    failed, form = visible_job(request, job), ContextForm(request.POST, request.FILES)
    if "missing_context" not in failed.result or not form.is_valid():
        raise BadInput("Choose the file of the JSON-LD context that the job asked for.")
    files = [a._replace(purpose=failed.result["missing_context"]) for a in form.attachments()]
    kind = Job.Kind(failed.kind)
    again = queue.submit(kind, request.user, failed.kb, failed.arguments, files, files_of=failed)
    return redirect("job", again.pk)


def visible_job(request: Request, job_id: int) -> Job:
    job = get_object_or_404(Job.objects.select_related("kb"), pk=job_id)
    role = role_of(request.user, job.kb) if job.kb else None
    if job.kb and role:
        request.kb, request.role = job.kb, role
        require(request, Role.ADMIN)
    elif not request.user.is_superuser:
        raise Http404
    return job


def _question_page(job: Job) -> str:
    """Where a job that ended with a question puts it: on a new preview, or on a page of its own."""
    if job.kb and job.kind == Job.Kind.ADD:
        return f"{reverse('load-preview', args=[job.kb.name])}?job={job.pk}"
    if job.kb and job.kind == Job.Kind.APPLY:
        return reverse("upgrade-preview", args=[job.kb.name])
    return reverse("job-question", args=[job.pk])


def _lead_on(request: Request, job: Job) -> HttpResponse:
    assert job.kb is not None
    if number := job.result.get("changeset"):
        messages.success(request, f"{job.kb.changesets.get(id=job.kb.base + number).summary}.")
    # Only our own views set `next`, and as a route's name, so it cannot lead off the site.
    address = reverse(job.arguments.get("next", "overview"), args=[job.kb.name])
    return redirect(f"{address}?job={job.pk}" if "next" in job.arguments else address)

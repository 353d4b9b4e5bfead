"""Following a job, and leading on from it."""

from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from curation.forms.uploads import ContextForm
from curation.pages import Request, page, require, wants_part
from curation.templatetags.jobs import job_notices
from kbstore.jobs import live, queue
from kbstore.models import Job
from kbstore.queries.access import role_of
from kbstore.queries.history.changesets import changeset_of
from kbstore.queries.jobs import role_to_follow
from narrower.errors import BadInput, Conflict

_LONG_WAIT = timedelta(seconds=8)
_REMEMBERED = 50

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
    Job.Kind.CHECK_PUSH: "data",
    Job.Kind.PUSH: "data",
    Job.Kind.WORKSHEET: "data",
    Job.Kind.ADVISE: "data",
    Job.Kind.DECIDE: "curate",
    Job.Kind.CHECK_PATCH: "history-patch",
    Job.Kind.PATCH: "history-patch",
}
_LEADING_TO_CHANGESET = (Job.Kind.WORKSHEET, Job.Kind.ROLLBACK, Job.Kind.PATCH)


@require_safe
def follow(request: Request, job: int) -> HttpResponse:
    found = visible_job(request, job)
    is_news = queue.mark_seen(found, request.user)
    if found.status == Job.Status.DONE:
        return _lead_on(request, found, is_news)
    if "question" in found.result:
        return redirect(_question_page(found))
    if wants_part(request) and not found.unfinished:
        return redirect("job", job)
    context = {
        "job": found,
        "back": _back(found),
        "files": found.uploads.order_by("id"),
        "waiting_long": found.status == Job.Status.QUEUED
        and timezone.now() - found.created > _LONG_WAIT,
        "silence_seconds": round(settings.JOB_SILENCE_SECONDS),
        "may_restart": _may_restart(found),
        "context_form": ContextForm(),
    }
    return page(request, "jobs/job.html", context, part="state")


@require_POST
def cancel(request: Request, job: int) -> HttpResponse:
    if not queue.cancel(visible_job(request, job)):
        ended = visible_job(request, job)
        if ended.status == Job.Status.DONE:
            messages.warning(request, "It had finished before it could be cancelled.")
        elif ended.unfinished:
            messages.warning(request, "It is being saved at this moment, too late to cancel.")
    return redirect("job", job)


@require_POST
def restart(request: Request, job: int) -> HttpResponse:
    """Submit a job anew, with the files that it kept."""
    ended = visible_job(request, job)
    if not _may_restart(ended):
        raise Conflict("Only a job that was cancelled or interrupted can be started again.")
    return _again(request, ended, [])


@require_POST
def supply_context(request: Request, job: int) -> HttpResponse:
    """Try a job again, with the JSON-LD context that it lacked."""
    failed, form = visible_job(request, job), ContextForm(request.POST, request.FILES)
    if "missing_context" not in failed.result or not form.is_valid():
        raise BadInput("Choose the file of the JSON-LD context that the job asked for.")
    files = [a._replace(purpose=failed.result["missing_context"]) for a in form.attachments()]
    return _again(request, failed, files)


@require_safe
def notices(request: Request) -> HttpResponse:
    """The part of every page that reports on the user's jobs."""
    shown = request.GET.get("besides", "")
    return render(request, "jobs/notices.html", job_notices(request, shown))


@require_POST
def dismiss(request: Request, job: int) -> HttpResponse:
    """Take a job's notice off its author's pages."""
    own = Job.objects.filter(author=request.user)
    live.dismiss(get_object_or_404(own, pk=job))
    return HttpResponse() if request.htmx else redirect("home")


def visible_job(request: Request, job_id: int) -> Job:
    job = get_object_or_404(Job.objects.select_related("kb"), pk=job_id)
    role = role_of(request.user, job.kb) if job.kb else None
    if job.kb and role:
        request.kb, request.role = job.kb, role
        require(request, role_to_follow(job, request.user))
    elif not request.user.is_superuser:
        raise Http404
    return live.current(job)


def _may_restart(job: Job) -> bool:
    """Whether it ended for a reason that lay in neither its files nor the knowledge base."""
    return job.status == Job.Status.CANCELLED or "outage" in job.result


def _again(request: Request, ended: Job, files: list[queue.Attachment]) -> HttpResponse:
    kind = Job.Kind(ended.kind)
    again = queue.submit(kind, request.user, ended.kb, ended.arguments, files, files_of=ended)
    return redirect("job", again.pk)


def _back(job: Job) -> str:
    """The page that started the job, with its form filled in as it was."""
    if job.kb is None:
        return (
            f"{reverse('create')}?job={job.pk}" if job.kind == Job.Kind.CREATE else reverse("home")
        )
    if job.kind == Job.Kind.ROLLBACK:
        return f"{reverse('rollback', args=[job.kb.name, job.arguments['number']])}?job={job.pk}"
    if job.kind == Job.Kind.ADD and "pull" not in job.arguments:
        return f"{reverse('data', args=[job.kb.name])}?job={job.pk}#load"
    return reverse(_STARTED_FROM[Job.Kind(job.kind)], args=[job.kb.name])


def _question_page(job: Job) -> str:
    """Where a job that ended with a question puts it: on a new preview, or on a page of its own."""
    if job.kb and job.kind == Job.Kind.ADD:
        return f"{reverse('load-preview', args=[job.kb.name])}?job={job.pk}"
    if job.kb and job.kind == Job.Kind.APPLY:
        return reverse("upgrade-preview", args=[job.kb.name])
    return reverse("job-question", args=[job.pk])


def _is_first_look(request: Request, job: Job) -> bool:
    """Whether this session sees the job's end for the first time, which it then remembers.

    It is for someone who follows another's job, since Back leads to the job's page again.
    """
    seen: list[int] = request.session.get("jobs_seen", [])
    request.session["jobs_seen"] = [*seen[-_REMEMBERED:], job.pk]
    return job.pk not in seen


def _lead_on(request: Request, job: Job, is_news: bool) -> HttpResponse:
    kb, number = job.kb, job.result.get("changeset")
    if kb and job.kind == Job.Kind.CHECK_PATCH:
        return redirect(f"{_back(job)}?job={job.pk}")
    if is_news or (job.author != request.user and _is_first_look(request, job)):
        if summary := job.result.get("summary"):
            messages.success(request, summary)
        elif kb and number:
            messages.success(request, f"{changeset_of(kb, number).summary}.")
    if kb and number and job.kind in _LEADING_TO_CHANGESET:
        return redirect("changeset", kb.name, number)
    if kb is None or job.kind in (*_LEADING_TO_CHANGESET, Job.Kind.PUSH):
        return redirect(_back(job))
    # Only our own views set `next`, and as a route's name, so it cannot lead off the site.
    address = reverse(job.arguments.get("next", "overview"), args=[kb.name])
    return redirect(f"{address}?job={job.pk}" if "next" in job.arguments else address)

"""The question that a job ended with, when its files seem wrong or its ground has changed."""

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from curation.pages import Request, page
from curation.views.jobs import visible_job
from kbstore.jobs import queue
from kbstore.models import Job
from narrower.checks.wrong_files import SWAPPED

_GOING_AHEAD = {
    Job.Kind.CREATE: "Create it all the same",
    Job.Kind.IMPORT: "Supply it all the same",
    Job.Kind.MAP: "Map the namespace",
}


@require_http_methods(["GET", "HEAD", "POST"])
def question(request: Request, job: int) -> HttpResponse:
    asking = visible_job(request, job)
    if "question" not in asking.result or asking.kind not in _GOING_AHEAD:
        raise Http404
    if request.method == "POST":
        return redirect("job", _answered(request, asking).pk)
    context = {
        "job": asking,
        "files": asking.uploads.filter(purpose__in=("schema", "data")).order_by("id"),
        "go_ahead": _GOING_AHEAD[Job.Kind(asking.kind)],
        "seems_swapped": SWAPPED in asking.result["question"],
        "back": _back(asking),
    }
    return page(request, "jobs/question.html", context)


def _answered(request: Request, asking: Job) -> Job:
    """The job that the answer starts. An answer settles only the question that was put."""
    if request.POST.get("answer") == "swap":
        changed = {"swapped": True}
    elif "fingerprint" in asking.result:
        changed = {"fingerprint": asking.result["fingerprint"]}
    else:
        changed = {"strict": False}
    return queue.follow_up(asking, request.user, asking.arguments | changed)


def _back(job: Job) -> str:
    if job.kb is None:
        return f"{reverse('create')}?job={job.pk}"
    return reverse(job.arguments["next"], args=[job.kb.name])

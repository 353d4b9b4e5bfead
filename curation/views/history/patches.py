"""Checking and applying an RDF Patch. A large one is a job."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_http_methods

from curation.forms.history import PatchForm
from curation.pages import Request, caller_of, needs, page
from curation.serving.incoming import on_disk
from kbstore.jobs import queue
from kbstore.jobs.sizes import is_large_file
from kbstore.models import Job, Role
from kbstore.services.data.patches import apply_patch
from narrower.errors import Conflict, Refusal


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def patch(request: Request) -> HttpResponse:
    """Check an uploaded patch, or apply it.

    Through htmx the form stays as it is, so a checked patch need not be chosen again.
    """
    if "job" in request.GET:
        return _checked_by_job(request)
    form = PatchForm(request.POST, request.FILES) if request.method == "POST" else PatchForm()
    if not form.is_valid():
        errors = [str(error) for field in form.errors.values() for error in field]
        return _page(request, 422 if errors else 200, form=form, problem="".join(errors[:1]))
    upload, checking = form.cleaned_data["patch"], "apply" not in request.POST
    caller, shown = caller_of(request), request.POST.get("fingerprint") or None
    if is_large_file(upload.size):
        kind = Job.Kind.CHECK_PATCH if checking else Job.Kind.PATCH
        arguments = {"reason": caller.reason, "fingerprint": shown}
        files = [queue.Attachment("patch", upload.name, upload)]
        return redirect("job", queue.submit_once(kind, caller, request.kb, arguments, files).pk)
    try:
        with on_disk(upload) as file:
            patched = apply_patch(request.kb, file, caller, dry_run=checking, shown=shown)
    except Refusal as refusal:
        status = 409 if isinstance(refusal, Conflict) else 422
        return _page(request, status, form=form, problem=refusal)
    if patched.changeset:
        messages.success(request, patched.summary)
        return redirect("changeset", request.kb.name, patched.changeset.number)
    return _page(request, form=form, **patched.outline(request.kb))


def _checked_by_job(request: Request) -> HttpResponse:
    """Show what a job found, or apply the file that it kept."""
    number = request.GET["job"]
    if not (number.isdecimal() and len(number) < 19):
        raise Http404
    checks = request.kb.jobs.filter(kind=Job.Kind.CHECK_PATCH, status=Job.Status.DONE)
    check = get_object_or_404(checks, pk=int(number))
    if request.method != "POST":
        file = check.uploads.first()
        return _page(request, job=check, file=file, **(check.result if file else {}))
    arguments = {"reason": caller_of(request).reason, "fingerprint": check.result["fingerprint"]}
    job = queue.submit(Job.Kind.PATCH, request.user, request.kb, arguments, files_of=check)
    return redirect("job", job.pk)


def _page(request: Request, status: int = 200, **context: Any) -> HttpResponse:
    return page(request, "history/patch.html", context, part="outcome", status=status)

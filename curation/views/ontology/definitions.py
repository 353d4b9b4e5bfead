"""The editor for a team's complex changes."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_http_methods

from curation.forms.ontology import Browsing, DefinitionsForm
from curation.forms.parameters import parameters
from curation.pages import Request, caller_of, needs, page, require
from kbstore.jobs import live
from kbstore.jobs.queue import mark_seen, submit_once
from kbstore.jobs.trials import DRAFT
from kbstore.models import Job, Role
from kbstore.queries import reading
from kbstore.queries.knowledge_bases import versions
from kbstore.queries.ontology.drafts import UnderReview
from kbstore.services.ontology.definitions import save_definitions
from narrower.changes.complex import READY_DEFINITIONS
from narrower.changes.report import ChangeReport
from narrower.text import counted


@needs(Role.VIEWER)
@require_http_methods(["GET", "HEAD", "POST"])
def editor(request: Request) -> HttpResponse:
    """Show the definitions, and let an admin try or save them."""
    choices = _versions(request)
    if request.method == "POST":
        require(request, Role.ADMIN)
        return _posted(request, choices)
    initial = {
        "text": request.kb.definitions,
        "old_version": choices[:2][-1][0],
        "new_version": choices[0][0],
    }
    context: dict[str, Any] = {}
    if job_id := parameters(Browsing, request.GET)["job"]:
        require(request, Role.ADMIN)
        job = context["job"] = get_object_or_404(request.kb.jobs, kind=Job.Kind.TRY, pk=job_id)
        mark_seen(live.current(job), request.user)
        initial |= job.arguments
        if report := job.result.get("report"):
            context["report"] = ChangeReport.from_json(report)
    return _show(request, DefinitionsForm(choices, initial=initial), context)


def _posted(request: Request, choices: list[tuple[str, str]]) -> HttpResponse:
    if ready := request.POST.get("ready"):
        if ready not in READY_DEFINITIONS:
            raise Http404
        typed, added = request.POST.get("text", "").replace("\r\n", "\n"), READY_DEFINITIONS[ready]
        text = typed if added.strip() in typed else f"{typed.rstrip()}\n\n{added}".lstrip()
        return _show(
            request, DefinitionsForm(choices, initial=request.POST.dict() | {"text": text})
        )
    form = DefinitionsForm(choices, request.POST, request.FILES)
    if form.is_valid() and "try" not in request.POST:
        names = save_definitions(request.kb, form.cleaned_data["text"])
        messages.success(request, f"Saved {counted(len(names), 'definition')}.")
        return redirect(request.path)
    if form.is_valid() and form.has_two_sides():
        arguments = form.arguments() | {"next": "definitions"}
        job = submit_once(
            Job.Kind.TRY, caller_of(request), request.kb, arguments, form.attachments()
        )
        return redirect(f"{request.path}?job={job.pk}#trial")
    return _show(request, form)


def _show(
    request: Request, form: DefinitionsForm, context: dict[str, Any] | None = None
) -> HttpResponse:
    text = (form["text"].value() or "").replace("\r\n", "\n")
    shown = {"form": form, "ready": READY_DEFINITIONS, "unsaved": text != request.kb.definitions}
    if mistake := form.mistake:
        line = "".join(text.split("\n")[mistake.line - 1 : mistake.line])
        shown["before"], shown["after"] = line[: mistake.column - 1], line[mistake.column - 1 :]
    status = 422 if form.errors else 200
    template = "ontology/definitions.html"
    return page(request, template, shown | (context or {}), part="trial", status=status)


def _versions(request: Request) -> list[tuple[str, str]]:
    """The versions to try definitions on, newest first, beginning with any under review."""
    with reading(request.kb) as store:
        stored = [(str(v.pk), f"Version {v.number}: {v.title}") for v in versions(store.version)]
        current = UnderReview.of(store)
    return [(DRAFT, f"Under review: {current.draft.title}"), *stored] if current else stored

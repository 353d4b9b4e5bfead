"""What the steps of an upgrade share: the draft, and the jobs between them."""

from collections.abc import Iterable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from curation.forms.ontology import AboutDraft
from curation.forms.parameters import parameters
from curation.pages import Request, View, caller_of, needs
from kbstore.jobs.queue import Attachment, submit_once
from kbstore.models import Job, Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.ontology.drafts import UnderReview
from kbstore.services.ontology import drafts
from narrower.errors import Conflict

# The step that each job is shown at, and the page that it leads to.
_JOBS: dict[Job.Kind, dict[str, Any]] = {
    Job.Kind.REVIEW: {"step": 1, "next": "upgrade-changes"},
    Job.Kind.PREVIEW: {"step": 4, "next": "upgrade-preview"},
    Job.Kind.APPLY: {"step": 5},
}


def begin(
    request: Request, kind: Job.Kind, arguments: dict[str, Any], files: Iterable[Attachment] = ()
) -> HttpResponse:
    job = submit_once(kind, caller_of(request), request.kb, _JOBS[kind] | arguments, files)
    return redirect("job", job.pk)


def shows_draft(view: View) -> View:
    """Gives the view the draft. If there is none, or it is outdated, the first page says so."""

    @wraps(view)
    def showing(request: Request, **arguments: Any) -> HttpResponseBase:
        with reading(request.kb) as store:
            current = UnderReview.of(store)
            if current and not current.is_outdated:
                return view(request, current, **arguments)
        if not current:
            messages.info(request, "No version is under review.")
        return redirect("ontology", request.kb.name)

    return showing


def posted_draft(request: Request, store: Snapshot) -> UnderReview:
    """The draft that a form was about, unless another has taken its place."""
    draft_id, current = parameters(AboutDraft, request.POST)["draft"], UnderReview.of(store)
    if not current or current.draft.pk != draft_id:
        raise Conflict(drafts.GONE)
    return current


@needs(Role.ADMIN)
@require_POST
def compare_again(request: Request) -> HttpResponse:
    to_plan = {"step": 3, "next": "upgrade-plan"} if "to_plan" in request.POST else {}
    keeping = {"keep_others": True} if "keep_others" in request.POST else {}
    return begin(request, Job.Kind.REVIEW, parameters(AboutDraft, request.POST) | to_plan | keeping)


@needs(Role.ADMIN)
@require_POST
def discard(request: Request) -> HttpResponse:
    drafts.discard(request.kb, parameters(AboutDraft, request.POST)["draft"])
    messages.success(request, "The new version was discarded. Nothing was changed.")
    return redirect("ontology", request.kb.name)

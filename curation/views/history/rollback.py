"""Whether a changeset can still be rolled back, and doing so."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.forms.history import ChangesetParameters
from curation.forms.uploads import stopped_job
from curation.pages import Request, caller_of, needs, page, policy_of, require
from curation.views.history.changesets import found_or_404, frame
from kbstore.jobs import queue
from kbstore.jobs.sizes import is_large_rollback
from kbstore.models import Job, Role
from kbstore.queries import reading
from kbstore.queries.history.changesets import numbered
from kbstore.queries.history.contents import ChangesetContents
from kbstore.queries.history.obstacles import obstacles, target_of
from kbstore.services.curating.undo import principal, roll_back, summary_of
from narrower.errors import Conflict

_PAGE = 50
_KEPT_SHOWN = 5


@needs(Role.VIEWER)
@require_http_methods(["GET", "HEAD", "POST"])
def rollback(request: Request, number: int) -> HttpResponse:
    if request.method != "POST":
        return _prospect(request, number)
    require(request, Role.CURATOR)
    kb, caller, expected = request.kb, caller_of(request), request.POST.get("expected", "")
    if job := queue.started_by(caller):
        return redirect("job", job.pk)
    if is_large_rollback(kb, number):
        arguments = {"number": number, "fingerprint": expected, "reason": caller.reason}
        return redirect("job", queue.submit_once(Job.Kind.ROLLBACK, caller, kb, arguments).pk)
    try:
        made = roll_back(kb, number, caller, expected=expected)
    except Conflict as conflict:
        messages.error(request, str(conflict))
        return _prospect(request, number, status=409)
    messages.success(request, summary_of(made))
    return redirect("changeset", kb.name, principal(made).number)


def _prospect(request: Request, number: int, status: int = 200) -> HttpResponse:
    asked = ChangesetParameters.read(request.GET)
    job = stopped_job(request, Job.Kind.ROLLBACK)
    reason = request.POST.get("reason", job.arguments["reason"] if job else "")
    with reading(request.kb) as store:
        shown = found_or_404(store, number)
        context = frame(store, shown, ChangesetContents(store, shown))
        context["reason"] = reason
        try:
            found = obstacles(store, target_of(store, number))
        except Conflict as never:
            undo = context["undone_by"]
            may_redo = shown.undone and bool(undo) and not policy_of(request).why_not_undo([undo])
            context |= {"never": never, "may_redo": may_redo}
        else:
            listed = [*reversed(found.later), *found.together]
            paged = Paginator(listed, _PAGE).get_page(asked.value("page"))
            rows = {each.number: each for each in numbered(store, paged)}
            for number_, why in found.reasons(store, rows.keys() & found.causes.keys()).items():
                vars(rows[number_])["why"] = why
            context |= {
                "obstacles": found,
                "paged": paged,
                "changesets": [rows[each] for each in paged],
                "kept": numbered(store, found.kept[:_KEPT_SHOWN]),
                "forbidden": policy_of(request).why_not_roll_back(store, found),
            }
    return page(request, "history/rollback.html", context, part="verdict", status=status)

"""Looking again below a term: what that would open, and doing it."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.forms.selections import number_in
from curation.pages import Request, caller_of, needs, page, policy_of, wants_part
from kbstore.confirmation import NotAsShown
from kbstore.jobs import deciding, queue, sizes
from kbstore.models import Job, Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Namer
from kbstore.queries.numbers import schema_term_numbered
from kbstore.queries.opening import UNLOGGED_REJECTIONS, preview
from kbstore.services.curating.opening import NOTHING_TO_OPEN, open_under
from narrower.possibilities.opening import Opening

_TERMS_SHOWN = 12


@needs(Role.CURATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def opening(request: Request, number: int) -> HttpResponse:
    """Show what looking again below a term would open or, on a POST, open it.

    The preview reads every instance concerned, so it loads after the page.
    """
    policy_of(request).require_reopen()
    with reading(request.kb) as store:
        asked = _asked(request, store, number)
        context: dict[str, Any] = {"term": Namer(store).name(asked.under)}
        context["property"] = asked.property and Namer(store).name(asked.property)
        if request.method != "POST" and wants_part(request):
            context |= _previewed(store, asked)
    if request.method != "POST":
        return page(request, "curate/opening.html", context, part="preview")
    try:
        return _apply(request, asked)
    except NotAsShown as changed:
        return page(request, "curate/opening.html", context | {"changed": changed}, status=409)


def _asked(request: Request, store: Snapshot, number: int) -> Opening:
    property_ = number_in(request.GET, "property")
    terms = [schema_term_numbered(store, each) for each in (number, property_) if each]
    if not terms or not all(terms):
        raise Http404
    return Opening(*terms)


def _previewed(store: Snapshot, asked: Opening) -> dict[str, Any]:
    found, namer = preview(store, asked), Namer(store)
    parts = [
        {
            "rows": rows,
            "predicate": rows.dimension.predicate and namer.name(rows.dimension.predicate),
            "refinements": rows.refinements.total(),
            "terms": [(namer.name(t), n) for t, n in rows.refinements.most_common(_TERMS_SHOWN)],
            "more_terms": max(len(rows.refinements) - _TERMS_SHOWN, 0),
        }
        for rows in found.changing
    ]
    shown = {"fingerprint": found.fingerprint, "warning": UNLOGGED_REJECTIONS}
    return {"preview": found.figures() | shown, "parts": parts}


def _apply(request: Request, asked: Opening) -> HttpResponse:
    kb, caller, shown = request.kb, caller_of(request), request.POST.get("fingerprint", "")
    if sizes.is_large_knowledge_base(kb):
        work = deciding.for_opening(asked, shown) | {"reason": caller.reason, "next": "curate"}
        return redirect("job", queue.submit_once(Job.Kind.DECIDE, caller, kb, work).pk)
    if changeset := open_under(kb, asked, caller, shown=shown):
        messages.success(request, f"{changeset.summary} (changeset {changeset.number}).")
    else:
        messages.info(request, NOTHING_TO_OPEN)
    return redirect("curate", kb.name)

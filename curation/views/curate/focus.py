"""The focus view: one instance at a time, wholly by keyboard."""

from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods
from django_htmx.http import push_url

from curation.forms.selections import number_in, query_of, selection_in, text_in
from curation.pages import Request, caller_of, needs, page, require, wants_part
from curation.views.curate.outcomes import Outcome, announced
from curation.views.curate.panel import act_on, panel_of
from kbstore.models import Flag, Instance, Role, Vote
from kbstore.queries.names import Namer
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.portraits import portraits
from kbstore.queries.workbench.selections import Selection, matching, size_of
from kbstore.services.leases import lease, lease_next
from kbstore.services.second_thoughts import take_back_last
from kbstore.storage.reading import Reading, reading
from narrower.errors import Conflict
from narrower.possibilities.kinds import Kind

_STATEMENTS = 40


class Walk:
    """The instances that the address's filters leave, in order."""

    def __init__(self, request: Request) -> None:
        self._request = request
        with reading(request.kb) as store:
            selection = selection_in(store, request.GET)
            self.selection = selection and replace(selection, kind=Kind.REFINEMENT)
            self.sources = self._sources(store, self.selection)
            self._voted = None
            if self.selection:
                column = "object" if self.selection.is_class else "predicate"
                self._voted = Q(**{column: store.term_id(self.selection.term)})

    def _sources(self, store: Reading, selection: Selection | None) -> list[QuerySet[Any]]:
        if selection:
            return [matching(store, selection)]
        return queue.open_instances(store, text_in(self._request.GET, "q"))

    def after(self, instance: int) -> int | None:
        """The next one, going round to those that were skipped."""
        request, first = self._request, self._request.kb.base
        for start in dict.fromkeys((instance, first)):
            if request.role.includes(Role.CURATOR):
                found = lease_next(request.user, self.sources, start, self._voted)
            else:
                found = next(queue.subjects_after(self.sources, start), None)
            if found:
                return found
        return None

    def still_asks(self, instance: int) -> bool:
        own = Vote.objects.filter(
            outcome=Vote.Outcome.OPEN, subject=instance, user=self._request.user
        )
        return (
            any(rows.filter(s=instance).exists() for rows in self.sources)
            and not own.filter(Q(complete=True) | (self._voted or Q())).exists()
        )

    def address(self, instance: int | None) -> str:
        query, kb = self._request.GET.copy(), self._request.kb
        for name in ("at", "after"):
            query.pop(name, None)
        if instance:
            query["at"] = str(instance - kb.base)
        return f"{reverse('focus', args=[kb.name])}?{query.urlencode()}"


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def focus(request: Request) -> HttpResponse:
    walk, base, outcome = Walk(request), request.kb.base, None
    instance: int | None = base + number_in(request.GET, "at")
    if request.method == "POST":
        outcome, instance = _act(request, walk)
    elif instance == base:
        instance = walk.after(base + number_in(request.GET, "after"))
        if instance and not wants_part(request):
            return redirect(walk.address(instance))
    elif not Instance.objects.filter(term=instance).exists():
        raise Http404
    elif request.role.includes(Role.CURATOR) and (holder := lease(request.user, instance or 0)):
        outcome = Outcome(f"{holder} has this one open too.", "info")

    with reading(request.kb) as store:
        request.kb, selection = store.kb, walk.selection
        context: dict[str, Any] = {
            "outcome": outcome,
            "address": walk.address(instance),
            "start": walk.address(None),
            "asked": selection and Namer(store).name(selection.term),
            "asked_query": selection and query_of(store, selection),
            **_left(request, store, walk),
            "possible": store.kb.counts["possible"],
        }
        if instance:
            context["portrait"] = portraits(store, [instance], _STATEMENTS)[instance]
            context |= panel_of(request, store, instance, selection.term if selection else None)
        response = page(request, "curate/focus.html", context, part="work")
    response = announced(response, outcome if request.method == "POST" else None)
    moved = wants_part(request) and request.htmx.current_url_abs_path != context["address"]
    return push_url(response, context["address"]) if moved else response


def _act(request: Request, walk: Walk) -> tuple[Outcome, int | None]:
    """What happened, and the instance to show next."""
    require(request, Role.CURATOR)
    instance = request.kb.base + number_in(request.GET, "at")
    exists = Instance.objects.filter(term=instance).exists()
    if request.POST.get("do") == "undo":
        try:
            summary, back = take_back_last(request.kb, caller_of(request))
        except Conflict as conflict:
            return Outcome.refused(conflict), instance if exists else None
        back = back if back and Instance.objects.filter(term=back).exists() else None
        if back:
            lease(request.user, back)
        return Outcome(f"{summary}."), back or walk.after(request.kb.base)
    if not exists:
        raise Http404
    outcome = act_on(request, instance)
    # A lost race is explained where it happened, and a comment is no reason to leave.
    stays = outcome.status != 200 or request.POST.get("do") in ("comment", "clear-flag")
    if stays or (walk.still_asks(instance) and not Flag.objects.filter(term=instance).exists()):
        return outcome, instance
    return outcome, walk.after(instance)


def _left(request: Request, store: Reading, walk: Walk) -> dict[str, Any]:
    if walk.selection:
        return {"left": size_of(store, walk.selection)}
    text = text_in(request.GET, "q")
    if text or queue.is_quick_to_count(store):
        return {"left": queue.open_count(store, text), "unit": "instance"}
    return {"left": store.kb.counts["possible"]["refinement"], "unit": "refinement"}

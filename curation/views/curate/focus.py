"""The focus view: one instance at a time, wholly by keyboard."""

from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods
from django_htmx.http import push_url

from curation.forms.selections import number_in, query_of, selection_in, text_in
from curation.pages import Request, needs, page, policy_of, wants_part
from curation.views.curate.outcomes import DecisionNotice, announced
from curation.views.curate.panel import Typed, act_on, panel_of, shown_triples, typed_in
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Name, Namer
from kbstore.queries.numbers import (
    is_instance,
)
from kbstore.queries.workbench import queue, review
from kbstore.queries.workbench.actions import Undoable, last_action
from kbstore.queries.workbench.open_instances import OpenInstances
from kbstore.queries.workbench.option_lists import (
    any_possible,
    has_near_options,
    is_incoming_key,
    lists_of,
)
from kbstore.queries.workbench.selections import Selection, size_of
from kbstore.queries.workbench.summaries import whole_record
from kbstore.services.curating.leases import lease, lease_first
from narrower.possibilities.kinds import Kind


class Walk:
    """The instances that the address's filters leave, by their numbers, with long shots last."""

    def __init__(self, request: Request) -> None:
        self._request = request
        with reading(request.kb) as store:
            selection = selection_in(store, request.GET)
            self.selection = selection and replace(selection, kind=Kind.REFINEMENT)
            text = text_in(request.GET, "q")
            self.instances = OpenInstances(store, request.user, self.selection, text)

    def after(self, instance: int) -> int | None:
        """The number of the next instance, going round to those that were skipped."""
        request, may_decide = self._request, policy_of(self._request).may_decide
        for start in dict.fromkeys((instance, 0)):
            waiting = self.instances.after(start, only_asked=may_decide)
            if may_decide:
                found = lease_first(request.kb, request.user, waiting)
            else:
                found = next(waiting, None)
            if found:
                return found
        return None

    def address(self, instance: int | None, *, reviewing: bool = False) -> str:
        query, kb = self._request.GET.copy(), self._request.kb
        for name in ("at", "after", "review"):
            query.pop(name, None)
        if instance:
            query["at"] = str(instance)
        if reviewing:
            query["review"] = "1"
        return f"{reverse('focus', args=[kb.name])}?{query.urlencode()}"


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def focus(request: Request) -> HttpResponse:
    walk, outcome, policy = Walk(request), None, policy_of(request)
    named = number_in(request.GET, "at")
    instance: int | None = named
    from_review = bool(request.GET.get("review")) and policy.may_review
    if request.method == "POST":
        outcome, instance = _act(request, walk, named, from_review)
    elif not named:
        instance = walk.after(number_in(request.GET, "after"))
        if instance and not wants_part(request):
            return redirect(walk.address(instance))
    elif not is_instance(request.kb, named):
        raise Http404
    elif policy.may_decide and (holder := lease(request.kb, request.user, named)):
        outcome = DecisionNotice(f"{holder} has this one open too.", "info")

    with reading(request.kb) as store:
        request.kb, selection = store.kb, walk.selection
        # Coming from Review makes rulings of the answers on that one instance, while it waits.
        reviewing = from_review and instance == named and review.is_waiting(store.kb, named)
        context: dict[str, Any] = {
            "outcome": outcome,
            "address": walk.address(instance, reviewing=reviewing),
            "start": walk.address(None),
            "asked": selection and _subject_of(store, selection),
            "asked_query": selection and query_of(store, selection),
            **_left(request, store, walk),
            "possible": store.kb.counts["possible"],
            "last": policy.may_decide and _to_undo(request, store, outcome),
        }
        if instance:
            typed = typed_in(request, outcome) if instance == named else Typed()
            asked = (selection.term or selection.stated) if selection else None
            context["summary"] = whole_record(store, instance)
            context |= panel_of(request, store, instance, asked, typed=typed, reviewing=reviewing)
        response = page(request, "curate/focus.html", context, part="work")
    response = announced(response, outcome if request.method == "POST" else None)
    moved = wants_part(request) and request.htmx.current_url_abs_path != context["address"]
    return push_url(response, context["address"]) if moved else response


def _act(
    request: Request, walk: Walk, instance: int, ruling: bool
) -> tuple[DecisionNotice, int | None]:
    """What happened, and the instance to show next."""
    kb, action = request.kb, request.POST.get("do")
    exists = is_instance(kb, instance)
    if not exists and (action != "undo" or request.POST.get("comment")):
        raise Http404
    outcome = act_on(request, instance, ruling=ruling)
    assert outcome is not None
    # A lost race is explained where it happened, and a comment is no reason to leave.
    if outcome.is_refusal or action in ("comment", "clear-flag"):
        return outcome, instance if exists else None
    if action == "undo":
        back = outcome.back_to
        if not back or not is_instance(kb, back):
            return outcome, walk.after(0)
        lease(kb, request.user, back)
        return outcome, back
    if action == "skip":
        return outcome, walk.after(instance)
    stays = (
        (ruling and review.is_waiting(kb, instance))
        or _was_about_a_link_to_it(request)
        or (
            walk.instances.still_asks(instance)
            and (walk.selection or not _has_only_long_shots(request, instance))
        )
    )
    return outcome, instance if stays else walk.after(instance)


def _was_about_a_link_to_it(request: Request) -> bool:
    action, _, key = request.POST.get("do", "").partition(" ")
    if action in ("none", "rest"):
        return key == "incoming"
    return action != "flag" and is_incoming_key(key or request.POST.get("chosen", ""))


def _has_only_long_shots(request: Request, instance: int) -> bool:
    """Whether all that is left of it had been set aside. That can wait until the rest is done."""
    if not request.POST.get("shown-aside"):
        return False
    with reading(request.kb) as store:
        if has_near_options(lists_of(store, instance)):
            return False
        shown = shown_triples(store, instance, request.POST.get("shown", ""))
        return not any_possible(store, shown)


def _to_undo(request: Request, store: Snapshot, outcome: DecisionNotice | None) -> Undoable | None:
    """The action that the notice tells of, even if another tab has been busy. Else the last."""
    if outcome and outcome.undo:
        return Undoable(outcome.undo, outcome.message)
    return last_action(store, request.user)


def _subject_of(store: Snapshot, selection: Selection) -> Name | None:
    term = selection.term or selection.stated
    return Namer(store).name(term) if term else None


def _left(request: Request, store: Snapshot, walk: Walk) -> dict[str, Any]:
    if walk.selection:
        return {"left": size_of(store, walk.selection)}
    text = text_in(request.GET, "q")
    if text or queue.is_quick_to_count(store):
        return {"left": queue.open_count(store, text), "unit": "instance"}
    return {"left": store.kb.counts["possible"]["refinement"], "unit": "refinement"}

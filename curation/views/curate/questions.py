"""The queue: questions with the long shots, unrelated terms, and open instances."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.selections import number_in, query_of, selection_in, shown_in, text_in
from curation.pages import Request, needs, page, policy_of
from curation.views.curate.cards import card_of, heading_of, predicate_of
from curation.views.curate.outcomes import DecisionNotice, acted, announced, decided_in_bulk
from curation.views.curate.sweeps import swept
from kbstore.caller import Caller
from kbstore.jobs import deciding, sizes
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Namer
from kbstore.queries.numbers import schema_term_numbered
from kbstore.queries.workbench import questions as asked
from kbstore.queries.workbench import queue, sweeps
from kbstore.queries.workbench.open_instances import page_after
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import closing
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.kinds import Kind
from narrower.possibilities.tally import PossibleTerm
from narrower.schema.search import Search

_QUESTIONS, _LONG_SHOTS, _UNRELATED, _INSTANCES, _AT_A_GLANCE = 12, 30, 50, 50, 8


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def questions(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        text, totals = text_in(request.GET, "q"), asked.totals(store)
        branch = schema_term_numbered(store, number_in(request.GET, "branch"))
        paged, shots = (
            Paginator(asked.searched(store, asked.in_branch(found, branch), text), size).get_page(
                request.GET.get(name)
            )
            for found, size, name in (
                (asked.questions(store), _QUESTIONS, "page"),
                (asked.long_shots(store), _LONG_SHOTS, "shots"),
            )
        )
        context = {
            "paged": paged,
            "cards": [card_of(store, question, text) for question in paged],
            "branch": branch and Namer(store).name(branch),
            "shots": shots,
            "long_shots": [heading_of(store, each) for each in shots],
            "searchable": text or totals.questions + totals.long_shots > _AT_A_GLANCE,
            "outcome": outcome,
            **_standing(request, store),
        }
        context["remaining"] = sweeps.remaining(store)
        return announced(page(request, "curate/questions.html", context, part="work"), outcome)


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def unrelated(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        found = _unrelated(request, store)
        paged, namer = Paginator(found, _UNRELATED).get_page(request.GET.get("page")), Namer(store)
        lines = [
            described(store, namer, each) | {"fingerprint": sweeps.fingerprint_of_terms([each])}
            for each in paged
        ]
        context = {"paged": paged, "lines": lines, "outcome": outcome, **_standing(request, store)}
        context["all_terms"] = sweeps.fingerprint_of_terms(found)
        return announced(page(request, "curate/unrelated.html", context, part="work"), outcome)


@needs(Role.VIEWER)
@require_safe
def instances(request: Request) -> HttpResponse:
    text = text_in(request.GET, "q")
    with reading(request.kb) as store:
        rows, last = page_after(store, text, number_in(request.GET, "after"), _INSTANCES)
        context = {
            "rows": rows,
            "total": queue.open_count(store, text),
            "next": last,
            **_standing(request, store),
        }
        return page(request, "curate/instances.html", context)


@needs(Role.VIEWER)
@require_safe
def work_left(request: Request) -> HttpResponse:
    return page(request, "parts/tab_counts.html", {"polled": True})


@needs(Role.VIEWER)
@require_safe
def scoring(request: Request) -> HttpResponse:
    """Whether the evidence is in, for a page that was made before it was."""
    with reading(request.kb) as store:
        return page(request, "curate/scoring.html", {"totals": asked.totals(store), "polled": True})


def described(store: Snapshot, namer: Namer, question: PossibleTerm) -> dict[str, Any]:
    """A question with its term's name and its place in the hierarchy."""
    vocabulary = question.dimension.vocabulary(store.schema)
    path = vocabulary.path_down_to(vocabulary.number[question.term])
    return {
        "question": question,
        "name": namer.name(question.term),
        "predicate": predicate_of(store, question.dimension),
        "path": [namer.name(term) for term in path],
        "query": query_of(store, queue.selection_of(question)),
    }


def _standing(request: Request, store: Snapshot) -> dict[str, Any]:
    request.kb = store.kb
    return {"possible": store.kb.counts["possible"], "totals": asked.totals(store)}


def _searched(store: Snapshot, found: Sequence[PossibleTerm], text: str) -> list[PossibleTerm]:
    search, glossary = Search(text), store.glossary
    return [question for question in found if search.finds(question.term, glossary)]


def _unrelated(request: Request, store: Snapshot) -> list[PossibleTerm]:
    return _searched(store, queue.possible_terms(store, Kind.UNRELATED), text_in(request.GET, "q"))


def _act(request: Request, caller: Caller) -> DecisionNotice:
    kb, action, shown = request.kb, request.POST.get("do", ""), shown_in(request.POST)
    if action == "sweep":
        return swept(request, caller)
    if action == "reject-remaining":
        policy_of(request).require_close()
        if sizes.is_large_decision(kb, shown.count):
            return DecisionNotice.of_job(request, caller, deciding.for_remaining(shown))
        return DecisionNotice.of(caller, closing.reject_remaining(kb, caller, shown))
    with reading(kb) as store:
        selection = selection_in(store, QueryDict(request.POST.get("selection", "")))
        listed = _unrelated(request, store) if action == "close" and not selection else []
    if action == "close":
        shown = replace(shown, count=None) if selection else shown
        return _closed(request, caller, [selection] if selection else listed, shown)
    if not selection:
        raise BadInput("selection must name a question.")
    return decided_in_bulk(request, caller, selection, action, shown)


def _closed(
    request: Request, caller: Caller, terms: Sequence[Selection | PossibleTerm], shown: Shown
) -> DecisionNotice:
    classes, properties = (
        [t.term for t in terms if t.dimension == d] for d in (CLASSES, PROPERTIES)
    )
    policy_of(request).require_close()
    if sizes.is_large_closing(request.kb):
        work = deciding.for_closing(classes, properties, shown)
        return DecisionNotice.of_job(request, caller, work)
    if changeset := closing.close_terms(request.kb, classes, properties, caller, shown):
        return DecisionNotice.of(caller, changeset)
    return DecisionNotice(
        "Nothing was closed. Where it is still possible, a refinement lies below it or the "
        "instance waits for a reviewer. Decide those first.",
        "info",
    )

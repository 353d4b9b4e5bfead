"""The queue: questions, unrelated terms, look-alikes and open instances."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.selections import number_in, query_of, selection_in, shown_in, text_in
from curation.pages import Request, needs, page, policy_of
from curation.views.curate.filters import filters_of
from curation.views.curate.outcomes import DecisionNotice, acted, announced, decided_in_bulk
from kbstore.caller import Caller
from kbstore.jobs import deciding, sizes
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import queue, sweeps
from kbstore.queries.workbench.look_alikes import look_alikes
from kbstore.queries.workbench.open_instances import page_after
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Offering, Shown
from kbstore.services.curating import closing
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.kinds import Kind
from narrower.possibilities.tally import PossibleTerm
from narrower.schema.search import Search

_QUESTIONS, _UNRELATED, _INSTANCES, _CLUSTERS, _EXAMPLES = 15, 50, 50, 25, 3


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def questions(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        found = _searched(store, queue.possible_terms(store), text_in(request.GET, "q"))
        paged = Paginator(found, _QUESTIONS).get_page(request.GET.get("page"))
        shown = list(paged)
        examples = queue.examples(store, shown, _EXAMPLES * 5)
        namer = Namer(store)
        offering = Offering(store)
        cards = [
            {
                **described(store, namer, question),
                "offered": offering.of(queue.selection_of(question), question.size),
                "narrows": above and namer.name(above),
                "examples": _unlike(
                    [(s, o if question.dimension.of_pairs else None) for s, o in rows]
                ),
            }
            for question, rows, above in zip(
                shown, examples, queue.narrowed(store, shown), strict=True
            )
        ]
        context = {"paged": paged, "cards": cards, "outcome": outcome, **_standing(request, store)}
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
@require_http_methods(["GET", "POST"])
def clusters(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        within = selection_in(store, request.GET)
        within = (
            replace(within, kind=Kind.REFINEMENT)
            if within and within.dimension == CLASSES
            else None
        )
        found, offering = look_alikes(store, within, _CLUSTERS), Offering(store)
        context = {
            "clusters": [
                (each, query_of(store, each.selection), offering.of(each.selection, each.size))
                for each in found
            ],
            "filters": within and list(filters_of(store, Namer(store), within)),
            "within": within and Namer(store).name(within.term),
            "outcome": outcome,
            **_standing(request, store),
        }
        return announced(page(request, "curate/look_alikes.html", context, part="work"), outcome)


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


def described(store: Snapshot, namer: Namer, question: PossibleTerm) -> dict[str, Any]:
    """A question with its term's name and its place in the hierarchy."""
    vocabulary = question.dimension.vocabulary(store.schema)
    path = vocabulary.path_down_to(vocabulary.number[question.term])
    return {
        "question": question,
        "name": namer.name(question.term),
        "path": [namer.name(term) for term in path],
        "query": query_of(store, queue.selection_of(question)),
    }


def _unlike(examples: Sequence[tuple[Name, Name | None]]) -> list[tuple[Name, Name | None]]:
    """A few with different labels: three that are called the same would tell nothing."""
    return list({example[0].label.casefold(): example for example in examples}.values())[:_EXAMPLES]


def _standing(request: Request, store: Snapshot) -> dict[str, Any]:
    request.kb = store.kb
    return {"possible": store.kb.counts["possible"]}


def _searched(store: Snapshot, found: Sequence[PossibleTerm], text: str) -> list[PossibleTerm]:
    search, glossary = Search(text), store.glossary
    return [question for question in found if search.finds(question.term, glossary)]


def _unrelated(request: Request, store: Snapshot) -> list[PossibleTerm]:
    return _searched(store, queue.possible_terms(store, Kind.UNRELATED), text_in(request.GET, "q"))


def _act(request: Request, caller: Caller) -> DecisionNotice:
    kb, action, shown = request.kb, request.POST.get("do", ""), shown_in(request.POST)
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

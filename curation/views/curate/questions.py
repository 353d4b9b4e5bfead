"""The queue: questions, unrelated terms, look-alikes and open instances."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.selections import number_in, query_of, selection_in, text_in
from curation.pages import Request, caller_of, needs, page, require
from curation.templatetags.narrower import rough
from curation.views.curate.outcomes import BULK_ACTIONS, Outcome, announced, decided_in_bulk
from kbstore.models import Role
from kbstore.queries.listing import ranked, records
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.look_alikes import look_alikes
from kbstore.queries.workbench.portraits import portraits
from kbstore.queries.workbench.selections import Selection
from kbstore.services import closing
from kbstore.services.decisions import CountChanged
from kbstore.services.second_thoughts import take_back_last
from kbstore.storage.reading import Reading, reading
from narrower.errors import BadInput
from narrower.possibilities.desk import term_of
from narrower.possibilities.kinds import Kind
from narrower.possibilities.tally import Question

_QUESTIONS, _UNRELATED, _INSTANCES, _CLUSTERS, _EXAMPLES = 15, 50, 50, 25, 3
_ROWS_READ = 500


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def questions(request: Request) -> HttpResponse:
    outcome = _act(request) if request.method == "POST" else None
    with reading(request.kb) as store:
        found = _searched(store, queue.questions(store), text_in(request.GET, "q"))
        paged = Paginator(found, _QUESTIONS).get_page(request.GET.get("page"))
        shown = list(paged)
        examples = queue.examples(store, shown, _EXAMPLES * 5)
        namer = Namer(store)
        names = namer.by_id({id_ for rows in examples for row in rows for id_ in row})
        cards = [
            {
                **described(store, namer, question),
                "narrows": above and namer.name(above),
                "examples": _unlike(
                    [(names[s], None if question.is_class else names[o]) for s, o in rows]
                ),
            }
            for question, rows, above in zip(
                shown, examples, queue.narrowed(store, shown), strict=True
            )
        ]
        context = {"paged": paged, "cards": cards, "outcome": outcome, **_standing(request, store)}
        return announced(page(request, "curate/questions.html", context, part="work"), outcome)


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def unrelated(request: Request) -> HttpResponse:
    outcome = _act(request) if request.method == "POST" else None
    with reading(request.kb) as store:
        found = _unrelated(request, store)
        paged, namer = Paginator(found, _UNRELATED).get_page(request.GET.get("page")), Namer(store)
        lines = [described(store, namer, question) for question in paged]
        context = {"paged": paged, "lines": lines, "outcome": outcome, **_standing(request, store)}
        return announced(page(request, "curate/unrelated.html", context, part="work"), outcome)


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def clusters(request: Request) -> HttpResponse:
    outcome = _act(request) if request.method == "POST" else None
    with reading(request.kb) as store:
        within = selection_in(store, request.GET)
        within = within if within and within.is_class else None
        found = look_alikes(store, within, _CLUSTERS)
        context = {
            "clusters": [(cluster, query_of(store, cluster.selection)) for cluster in found],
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
        after = store.kb.base + number_in(request.GET, "after")
        sources = queue.open_instances(store, text)
        ids = [*islice(queue.subjects_after(sources, after, at_once=_ROWS_READ), _INSTANCES + 1)]
        shown, namer = ids[:_INSTANCES], Namer(store)
        choices = [queue.choices_of(store, r) for r in records(store, shown, refining=True)]
        best = ranked(store, [lists[0] for lists in choices if lists], top=1)
        firsts = {first.subject: first for [first] in best}
        known = portraits(store, shown, most=0)
        rows = [
            {
                "portrait": known[id_],
                "size": sum(map(len, lists)),
                "best": (first := firsts[known[id_].name.term]),
                "term": namer.name(term_of(first.triple)),
            }
            for id_, lists in zip(shown, choices, strict=True)
            if lists
        ]
        context = {
            "rows": rows,
            "total": queue.open_count(store, text),
            "next": ids[_INSTANCES - 1] - store.kb.base if len(ids) > _INSTANCES else None,
            **_standing(request, store),
        }
        return page(request, "curate/instances.html", context)


@needs(Role.VIEWER)
@require_safe
def work_left(request: Request) -> HttpResponse:
    return HttpResponse(rough(request.kb.counts["possible"]["refinement"]))


def described(store: Reading, namer: Namer, question: Question) -> dict[str, Any]:
    """A question with its term's name and its place in the hierarchy."""
    vocabulary = store.schema.classes if question.is_class else store.schema.properties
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


def _standing(request: Request, store: Reading) -> dict[str, Any]:
    request.kb = store.kb
    return {"possible": store.kb.counts["possible"]}


def _searched(store: Reading, found: Sequence[Question], text: str) -> list[Question]:
    words, glossary = text.casefold().split(), store.compiled.glossary
    return [question for question in found if glossary.mentions(question.term, words)]


def _unrelated(request: Request, store: Reading) -> list[Question]:
    return _searched(store, queue.questions(store, Kind.UNRELATED), text_in(request.GET, "q"))


def _act(request: Request) -> Outcome:
    require(request, Role.CURATOR)
    kb, caller, action = request.kb, caller_of(request), request.POST.get("do")
    if action == "undo":
        return Outcome(f"{take_back_last(kb, caller).summary}.")
    with reading(kb) as store:
        selection = selection_in(store, QueryDict(request.POST.get("selection", "")))
        listed = _unrelated(request, store) if action == "close" and not selection else []
    expected = number_in(request.POST, "expected")
    if selection and action in BULK_ACTIONS:
        return decided_in_bulk(request, selection, action, expected)
    try:
        if kb.votes_needed > 1:
            require(request, Role.REVIEWER)
        if action == "reject-remaining":
            return Outcome.of(closing.reject_remaining(kb, expected, caller))
        if action != "close":
            raise BadInput("do must name an action.")
        if not selection and len(listed) != expected:
            raise CountChanged(expected, len(listed))
        return _closed(request, [selection] if selection else listed)
    except CountChanged as changed:
        return Outcome.ask_again(changed)


def _closed(request: Request, terms: Sequence[Selection | Question]) -> Outcome:
    classes, properties = ([t.term for t in terms if t.is_class is side] for side in (True, False))
    changeset = closing.close_terms(request.kb, classes, properties, caller_of(request))
    if changeset:
        return Outcome.of(changeset)
    return Outcome("Nothing was closed: refinements lie below it. Decide those first.", "info")

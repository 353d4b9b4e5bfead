"""A question's page: its rows in groups by best option and shared evidence, to tick and decide.

The likely groups of all questions make a page of the same kind.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from curation.forms.selections import number_in, query_of, selection_in, text_in
from curation.forms.ticked import MOST_PACKED, Ticked, key_of, packed, unpacked
from curation.pages import Request, needs, page
from curation.views.curate.cards import heading_of, next_question, sidebar_of
from curation.views.curate.filters import filter_context
from curation.views.curate.outcomes import (
    INSTEAD,
    DecisionNotice,
    accepted_instead,
    acted,
    announced,
    decided_as_listed,
)
from curation.views.curate.sweeps import is_question, swept
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Namer
from kbstore.queries.workbench import questions as asked
from kbstore.queries.workbench.evidence_groups import LIKELY, Group, groups, likely_groups
from kbstore.queries.workbench.selections import Selection, row_ids
from kbstore.queries.workbench.table import Answered, rows_of_triples, rows_without_option
from narrower.arrays import Numbers
from narrower.errors import BadInput
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.questions import Question, QuestionKey

_ROWS, _FIRST_ROWS, _SMALL_GROUP, _MORE_ROWS, _PLAIN_ROWS = 50, 3, 5, 50, 10
_ANSWERS = ("accept", "reject", "both")
"""What can be done with the ticks. The last accepts the ticked rows and rejects the others."""


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def question(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        request.kb, (selection, key), namer = store.kb, _question(store, request), Namer(store)
        found = asked.question(store, key)
        context: dict[str, Any] = {
            "outcome": outcome,
            "selection": selection,
            "name": namer.name(key.term),
            "next": next_question(store, found),
        }
        if found:
            among = None if selection == selection.whole else row_ids(store, selection)
            all_groups = groups(store, key, among)
            context |= {
                "card": sidebar_of(store, found, ""),
                "size": sum(each.size for each in all_groups),
                "table": found.option_count == 1
                and query_of(store, replace(selection, term=found.options[0].term)),
                "totals": asked.totals(store),
                **_listed(
                    request, store, ((found, g) for g in all_groups if g.term), selection, outcome
                ),
                **_without_evidence(request, store, selection, all_groups),
                **filter_context(store, namer, selection),
            }
        return _answered(
            request, page(request, "curate/question.html", context, part="work"), outcome
        )


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def likely(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        request.kb = store.kb
        context = {
            "outcome": outcome,
            "totals": asked.totals(store),
            "possible": store.kb.counts["possible"],
            **_listed(request, store, likely_groups(store), None, outcome),
        }
        return _answered(
            request, page(request, "curate/likely.html", context, part="work"), outcome
        )


@needs(Role.VIEWER)
@require_POST
def more_rows(request: Request) -> HttpResponse:
    """The next of a group's rows that are not listed yet. They are ticked as their box was."""
    field = text_in(request.GET, "rest")
    triples = unpacked(request.POST.get(field, ""))
    ticks = np.full(len(triples), field in request.POST.getlist("rest"))
    with reading(request.kb) as store:
        request.kb = store.kb
        if not (selection := selection_in(store, request.GET)):
            raise Http404
        [group] = _with_rows(request, store, [(selection.dimension, triples, ticks, _MORE_ROWS)])
        context = {"group": group | {"field": field}, "asked": query_of(store, selection)}
        return page(request, "curate/groups.html#rows", context)


@needs(Role.VIEWER)
@require_safe
def options(request: Request) -> HttpResponse:
    """The options that a search finds in a question, for its sidebar."""
    with reading(request.kb) as store:
        found = asked.question(store, _question(store, request)[1])
        card = found and sidebar_of(store, found, text_in(request.GET, "option"))
        return page(request, "curate/options.html#found", {"card": card})


@needs(Role.VIEWER)
@require_safe
def look_alikes(request: Request) -> HttpResponse:
    """Release 0.1.0's page. Its clusters are now the groups, which a table lists by evidence."""
    with reading(request.kb) as store:
        selection = selection_in(store, request.GET)
        if selection and selection.term:
            return redirect(
                f"{reverse('group', args=[store.kb.name])}?{query_of(store, selection)}"
            )
    return redirect("likely", request.kb.name)


def _question(store: Snapshot, request: Request) -> tuple[Selection, QuestionKey]:
    selection = selection_in(store, request.GET)
    if selection and is_question(selection) and (key := asked.key_of(selection)):
        return selection, key
    raise Http404


def _listed(
    request: Request,
    store: Snapshot,
    found: Iterable[tuple[Question, Group]],
    within: Selection | None,
    outcome: DecisionNotice | None,
) -> dict[str, Any]:
    """One page of groups. After a refusal, or another row's answer, the ticks stay as they were.

    What has come onto the page with a refusal is not ticked, so a repeat takes nothing unseen.
    """
    start, namer = number_in(request.GET, "from"), Namer(store)
    chosen, more = _one_page(islice(found, start, None))
    before, answered = Ticked.within(request.POST), Answered(store, request.user)
    is_refused = bool(outcome and outcome.is_refusal) and not _is_kept(request)
    room, parts, views = MOST_PACKED, [], list[dict[str, Any]]()
    for place, (question_, group) in enumerate(chosen):
        assert group.term
        assert group.selection
        decidable = answered.without_flagged(group.triples())
        triples = decidable[:room]
        room -= len(triples)
        usual = (group.is_likely and not is_refused) & ~answered.voted_on(triples)
        listed = _rows_listed(len(triples))
        parts.append((question_.dimension, triples, before.of(triples, usual), listed))
        table = group.selection.narrowed(*within.filters) if within else group.selection
        views.append(
            {
                "name": namer.name(group.term),
                "found": group,
                "card": heading_of(store, question_),
                "query": query_of(store, table),
                "option": query_of(store, asked.selection_of(question_.key, group.term)),
                "flagged": group.size - len(decidable),
                "later": len(decidable) - len(triples),
                "field": f"rest-{place}",
            }
        )
    for view, rows, part in zip(views, _with_rows(request, store, parts), parts, strict=True):
        view |= rows
        if view["found"].is_likely and _has_faded(rows["rows"]):
            view["has_faded"] = True
            if not before.has_any(part[1]):
                view |= _unticked(rows)
    return {
        "groups": views,
        "ticked": sum(view["ticked"] for view in views),
        "unticked": sum(view["size"] - view["ticked"] for view in views),
        "earlier": 0 if start else None,
        "later": start + len(chosen) if more else None,
        "reason": request.POST.get("reason", "") if is_refused or _is_kept(request) else "",
    }


def _has_faded(rows: Sequence[dict[str, Any]]) -> bool:
    """Whether a group's listed rows, which are scored afresh, belie its stored scores."""
    scored = [row["suggestion"] for row in rows if row["suggestion"]]
    return bool(scored) and not any(each.confidence in LIKELY for each in scored)


def _unticked(group: dict[str, Any]) -> dict[str, Any]:
    return {
        "rows": [row | {"ticked": False} for row in group["rows"]],
        "rest": group["rest"] and group["rest"] | {"ticked": False},
        "ticked": 0,
    }


def _one_page(found: Iterable[tuple[Question, Group]]) -> tuple[list[tuple[Question, Group]], bool]:
    """As many groups as fill a page with their first rows, and whether more follow."""
    chosen: list[tuple[Question, Group]] = []
    rows = 0
    for each in found:
        if rows >= _ROWS:
            return chosen, True
        chosen.append(each)
        rows += _rows_listed(each[1].size)
    return chosen, False


def _rows_listed(size: int) -> int:
    return size if size <= _SMALL_GROUP else _FIRST_ROWS


def _is_kept(request: Request) -> bool:
    return request.POST.get("do") not in _ANSWERS


def _answered(
    request: Request, response: HttpResponse, outcome: DecisionNotice | None
) -> HttpResponse:
    """The response. Once the ticks are decided, other groups take their place, from the top."""
    if outcome and not outcome.is_refusal and not _is_kept(request):
        response["HX-Reswap"] = "outerHTML show:window:top"
    return announced(response, outcome)


def _with_rows(
    request: Request, store: Snapshot, parts: Sequence[tuple[Dimension, Numbers, Numbers, int]]
) -> list[dict[str, Any]]:
    """For each group's triples, ticks and number of rows to list: those rows, and the rest.

    The rest share one box, so rows whose tick differs from most of theirs are listed too.
    """
    split = []
    for _, triples, ticks, first in parts:
        rest_ticked = bool(ticks[first:].sum() * 2 > len(ticks[first:]))
        listed = (np.arange(len(triples)) < first) | (ticks != rest_ticked)
        if listed.sum() > first + _MORE_ROWS:
            listed, rest_ticked = np.arange(len(triples)) < first, False
        split.append((triples[listed], ticks[listed], triples[~listed], rest_ticked))
    shown = [
        (part[0], triple)
        for part, (triples, *_) in zip(parts, split, strict=True)
        for triple in triples.tolist()
    ]
    rows = iter(rows_of_triples(store, shown, request.user.username))
    return [
        {
            "rows": [
                row._asdict() | {"key": key_of(triple), "ticked": ticked}
                for triple, ticked in zip(triples, ticks.tolist(), strict=True)
                if (row := next(rows))
            ],
            "rest": len(rest)
            and {"size": len(rest), "packed": packed(rest), "ticked": rest_ticked},
            "ticked": int(ticks.sum()) + len(rest) * rest_ticked,
            "size": len(triples) + len(rest),
        }
        for triples, ticks, rest, rest_ticked in split
    ]


def _without_evidence(
    request: Request, store: Snapshot, selection: Selection, found: Sequence[Group]
) -> dict[str, Any]:
    rows = next((each.rows for each in found if not each.term), np.zeros((0, 2), np.int64))
    start = min(number_in(request.GET, "first"), max(len(rows) - 1, 0))
    listed = rows_without_option(store, selection, rows[start : start + _PLAIN_ROWS])
    end = start + len(listed)
    return {
        "no_evidence": {
            "size": len(rows),
            "rows": listed,
            "first": start + 1,
            "last": end,
            "earlier": max(start - _PLAIN_ROWS, 0) if start else None,
            "later": end if end < len(rows) else None,
        }
    }


def _act(request: Request, caller: Caller) -> DecisionNotice:
    action = request.POST.get("do", "")
    if action == "sweep":
        return swept(request, caller)
    if action.startswith(INSTEAD):
        return accepted_instead(request, caller)
    if action not in _ANSWERS:
        raise BadInput("do must name an action.")
    yes, no = Ticked.within(request.POST)
    if action == "reject":
        return decided_as_listed(request, caller, yes[:0], yes)
    return decided_as_listed(request, caller, yes, no if action == "both" else no[:0])

"""The bulk view: one option as a table, to be narrowed by facets and decided at once."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, QueryDict
from django.views.decorators.http import require_http_methods
from django_htmx.http import replace_url

from curation.forms.selections import (
    query_of,
    rows_in,
    selection_in,
    shown_in,
    written,
)
from curation.pages import Request, needs, page
from curation.views.curate.cards import next_question, sidebar_of
from curation.views.curate.filters import filter_context
from curation.views.curate.outcomes import (
    BULK_ACTIONS,
    INSTEAD,
    DecisionNotice,
    accepted_instead,
    acted,
    announced,
    decided_in_bulk,
)
from curation.views.curate.questions import described
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench import groups, questions
from kbstore.queries.workbench.selections import Row, Selection, size_of
from kbstore.queries.workbench.shown import Offering
from kbstore.queries.workbench.table import TableRow, still_open, table_rows
from narrower.possibilities.kinds import Kind
from narrower.possibilities.tally import PossibleTerm
from narrower.ranking import Confidence

_ROWS = 25


class Ticks(NamedTuple):
    """Which rows of a table are ticked: all but the `flipped` ones or, with `none`, only those."""

    none: bool
    flipped: tuple[Row, ...]

    @classmethod
    def within(cls, query: QueryDict, usual: str = "all") -> "Ticks":
        return cls(query.get("ticked", usual) == "none", rows_in(query, "flipped"))

    def applied_to(self, selection: Selection) -> Selection:
        """The selection of the ticked rows.

        Rows that were ticked one by one count, whichever filter is in force by now.
        """
        if self.none:
            return replace(selection.whole, only=self.flipped)
        return replace(selection, without=self.flipped)


@needs(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def group(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_act, request))
    with reading(request.kb) as store:
        request.kb, selection, namer = store.kb, _selection(store, request), Namer(store)
        # An unrelated term holds of few, so it starts with none ticked.
        usual = "all" if selection.kind is Kind.REFINEMENT else "none"
        ticks = Ticks.within(request.POST if outcome else request.GET, usual)
        spent = outcome and not outcome.is_refusal and request.POST.get("do") in BULK_ACTIONS
        if spent and ticks.none:
            ticks = Ticks(True, ())
        total = size_of(store, selection)
        paged = Paginator(range(total), _ROWS).get_page(request.GET.get("page"))
        offered = Offering(store).of(selection, total)
        inside = still_open(store, selection, ticks.flipped)
        if ticks.none:
            ticks = Ticks(True, still_open(store, selection.whole, ticks.flipped))
        span = range((paged.number - 1) * _ROWS, paged.end_index())
        rows = [
            _ticked(row, ticks) for row in table_rows(store, selection, span, request.user.username)
        ]
        whole = replace(selection.whole, other=0)
        context = {
            **described(store, namer, PossibleTerm(whole.term, whole.dimension, whole.kind, total)),
            **filter_context(store, namer, selection),
            **_its_question(store, selection),
            "query": query_of(store, whole),
            "lacks_evidence": selection == whole
            and any(row["suggestion"] and not row["suggestion"].reasons for row in rows),
            "paged": paged,
            "rows": rows,
            "has_evidence": any(
                row["suggestion"] and row["suggestion"].confidence is not Confidence.NO_EVIDENCE
                for row in rows
            ),
            "offered": offered,
            "usual": usual,
            "ticks": ticks,
            "flipped": written(ticks.flipped),
            "outside": written(tuple(sorted({*ticks.flipped} - {*inside}))),
            "elsewhere": _ticked_elsewhere(store, ticks, {row["key"] for row in rows}),
            "ticked": len(ticks.flipped) if ticks.none else offered.size - len(inside),
            "reason": "" if spent else request.POST.get("reason", ""),
            "unfiltered": total if selection == whole else size_of(store, whole),
            "ends": _ends(store, selection),
            "outcome": outcome,
        }
        response = announced(page(request, "curate/group.html", context, part="work"), outcome)
    return replace_url(response, _address(request, ticks, usual)) if outcome else response


def _its_question(store: Snapshot, selection: Selection) -> dict[str, Any]:
    """The question that the table's option belongs to, and what a rejection would lose."""
    if selection.kind is not Kind.REFINEMENT:
        return {}
    key = questions.key_of(selection)
    question = key and questions.question(store, key)
    found = {
        "likely": questions.likely_in(store, selection),
        "asked": query_of(store, selection.whole),
    }
    if not question:
        return found | {"next": key and next_question(store, None)}
    in_groups = replace(
        questions.selection_of(question.key), filters=selection.filters, text=selection.text
    )
    return found | {
        "card": sidebar_of(store, question, "", selection.term),
        "groups_query": query_of(store, in_groups),
    }


def _ticked(row: TableRow, ticks: Ticks) -> dict[str, Any]:
    ticked = (row.numbers in ticks.flipped) == ticks.none and not row.flag
    return row._asdict() | {"key": written((row.numbers,)), "ticked": ticked}


def _ticked_elsewhere(
    store: Snapshot, ticks: Ticks, here: set[str]
) -> list[tuple[str, list[Name]]]:
    """The rows that were ticked one by one on other pages or under other filters."""
    rows = [row for row in ticks.flipped if ticks.none and written((row,)) not in here]
    names = Namer(store).by_number({number for row in rows for number in row if number})
    return [(written((row,)), [names[n] for n in row if n]) for row in rows]


def _address(request: Request, ticks: Ticks, usual: str) -> str:
    """The page's address with the ticks in it, so that they outlive a reload."""
    query, ticked = request.GET.copy(), "none" if ticks.none else "all"
    for name, value, default in (
        ("ticked", ticked, usual),
        ("flipped", written(ticks.flipped), ""),
    ):
        query.setlist(name, [value] * (value != default))
    return f"{request.path}?{query.urlencode()}"


def _selection(store: Snapshot, request: Request) -> Selection:
    if (selection := selection_in(store, request.GET)) and selection.term:
        return selection
    raise Http404


def _act(request: Request, caller: Caller) -> DecisionNotice:
    form, ticks = request.POST, Ticks.within(request.POST)
    if form.get("do", "").startswith(INSTEAD):
        return accepted_instead(request, caller)
    with reading(request.kb) as store:
        selection = ticks.applied_to(_selection(store, request))
    unticked = tuple({*ticks.flipped} - {*rows_in(form, "outside")})
    return decided_in_bulk(request, caller, selection, form.get("do", ""), shown_in(form, unticked))


def _ends(store: Snapshot, selection: Selection) -> list[tuple[Any, str]]:
    """The candidates for an other end that is yet to be chosen, each with its query."""
    if not selection.lacks_other_end:
        return []
    return [
        (end, query_of(store, replace(selection, other=end.name.number or 0, other_text="")))
        for end in groups.other_ends(store, selection)
    ]

"""The third step: how the data follows."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_safe

from curation.forms.ontology import Browsing
from curation.forms.parameters import parameters
from curation.forms.plan_rows import RowForm
from curation.pages import Request, needs, page
from curation.views.ontology.flow import posted_draft, shows_draft
from curation.views.ontology.rows import plan_file, shown
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.ontology.drafts import UnderReview
from kbstore.queries.ontology.versions import actions_in
from kbstore.services.ontology import drafts
from narrower.errors import BadInput, Conflict
from narrower.plans import Plan, Step, editing
from narrower.plans.namespace_moves import Move, folded
from narrower.plans.review.agenda import AgendaItem
from narrower.plans.review.term_index import TermIndex
from narrower.rdf.reading import NamedFile
from narrower.schema.search import Search
from narrower.text import counted

_PAGE, _FEW_UNUSED = 50, 5
_IRI = re.compile(r"<[^<>]*>")
_FILTERS: dict[str, tuple[str, Callable[[AgendaItem], object]]] = {
    "": ("All", lambda item: True),
    "faults": ("To be mended", lambda item: item.faults),
    "used": ("In your data", lambda item: item.about.statements),
    "open": ("Worth a look", lambda item: item.needs_a_look),
    "unused": ("Not in your data", lambda item: not item.about.statements),
}

Edit = Callable[[Plan], Plan]


@needs(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def plan(request: Request) -> HttpResponseBase:
    if request.method != "POST":
        return shows_draft(_show)(request)
    with reading(request.kb) as store:
        current = posted_draft(request, store)
        if request.POST.get("do") == "save":
            form = RowForm(current.review.term_index, request.POST, bound=True)
            if not form.is_valid():
                return _show(request, current, form, status=422)
            key = request.GET.get("edit") or "new"
            if key not in ("new", *map(editing.key_of, current.plan.steps)):
                return _offer_as_new_row(request, current, form)
            step: Step | None = form.step()
            edit = _saving(key, form.step())
        else:
            try:
                edit, step = _edit(request, current)
            except BadInput as refusal:
                return _show(request, current, refusal=str(refusal), status=422)
    drafts.edit(request.kb, current.draft.pk, edit)
    with reading(request.kb) as store:
        return _back_to(request, posted_draft(request, store), step)


@needs(Role.ADMIN)
@require_safe
@shows_draft
def download_plan(request: Request, current: UnderReview) -> HttpResponseBase:
    return plan_file(request, current.plan, f"{request.kb.name}-plan", current.review.prefixes)


def _show(
    request: Request,
    current: UnderReview,
    form: RowForm | None = None,
    refusal: str = "",
    status: int = 200,
) -> HttpResponse:
    asked, index = parameters(Browsing, request.GET), current.review.term_index
    filters = _filtered(current, asked["q"])
    if asked["show"] not in filters:
        raise Http404
    moves, listed = _unfolded(filters[asked["show"]], asked)
    listed, unused = _without_unused(current, listed, asked)
    paged = Paginator(listed, _PAGE).get_page(asked["page"])
    items = [_item(item, index) for item in paged]
    key = request.GET.get("edit", "")
    edited = next((r["step"] for t in items for r in t["rows"] if r["key"] == key), None)
    if not form and edited:
        form = RowForm.of(index, edited)
    elif not form and key == "new":
        old = request.GET.get("old", "")
        form = RowForm(index, {"old": old and index[old].spelled})
    context = {
        "current": current,
        "filters": [(name, _FILTERS[name][0], len(found)) for name, found in filters.items()],
        "show": asked["show"],
        "q": asked["q"],
        "moves": [
            (*move, _key_of(move), len(moved), sum(item.about.statements for item in moved))
            for move, moved in moves.items()
        ],
        "opened": asked["move"],
        "unused": unused,
        "paged": paged,
        "items": items,
        "actions": actions_in(current.plan),
        "form": form,
        "edited": edited and key,
        "refusal": refusal,
    }
    return page(request, "ontology/plan.html", context, part="items", status=status)


def _offer_as_new_row(request: Request, current: UnderReview, form: RowForm) -> HttpResponse:
    """Keep what was typed for a row that someone has changed or removed meanwhile."""
    query = request.GET.copy()
    query["edit"] = "new"
    request.GET = query  # type: ignore[assignment]
    refusal = "That row was changed or removed meanwhile. Save yours again to add it."
    return _show(request, current, form, refusal, status=409)


def _filtered(current: UnderReview, query: str) -> dict[str, list[AgendaItem]]:
    search = Search(query)
    items = [t for t in current.agenda() if search.matches(t.about.spelled)]
    return {name: list(filter(test, items)) for name, (_, test) in _FILTERS.items()}


def _unfolded(
    items: list[AgendaItem], asked: Mapping[str, Any]
) -> tuple[dict[Move, list[AgendaItem]], list[AgendaItem]]:
    """The namespace moves to show as one row each, and the items to list. A search opens all."""
    if asked["q"]:
        return {}, items
    moves, others = folded(items, lambda item: item.routine_step)
    for move, moved in moves.items():
        if _key_of(move) == asked["move"]:
            return {move: moved}, moved
    return moves, others


def _without_unused(
    current: UnderReview, items: list[AgendaItem], asked: Mapping[str, Any]
) -> tuple[list[AgendaItem], int]:
    """The items to list, and how many share one row since they are as proposed and unused."""
    if asked["q"] or asked["show"] or asked["move"]:
        return items, 0
    proposed = set(current.review.proposal.plan.steps)
    listed = [
        item
        for item in items
        if item.about.statements or item.faults or not proposed.issuperset(item.steps)
    ]
    unused = len(items) - len(listed)
    return (listed, unused) if unused > _FEW_UNUSED else (items, 0)


def _key_of(move: Move) -> str:
    return editing.key_of(Step("", *move))


def _item(item: AgendaItem, index: TermIndex) -> dict[str, Any]:
    def row(step: Step) -> dict[str, Any]:
        fault = _IRI.sub(lambda iri: index[iri[0]].short, item.faults.get(step, ""))
        return shown(step, index.__getitem__, related) | {"fault": fault}

    case = item.case
    related = [*(case.chain if case else ()), *(step.new for step in (*item.steps, *item.offers))]
    return {
        "item": item,
        "anchor": _anchor(item),
        "rows": [*map(row, item.steps)],
        "offers": [*map(row, item.offers)],
        "chain": [index[term].label for term in case.chain] if case else [],
        "ancestors": [index[term].label for term in case.ancestors] if case else [],
        "cautions": [c.describe(lambda term: index[term].label) for c in item.cautions],
    }


def _anchor(item: AgendaItem) -> str:
    return f"term-{editing.key_of(Step('', item.about.term))}"


def _saving(key: str, step: Step) -> Edit:
    if key == "new":
        return partial(editing.added, new=step)
    return partial(editing.changed, key=key, new=step)


def _edit(request: Request, current: UnderReview) -> tuple[Edit, Step | None]:
    """What a button asks for, and the row to come back to."""
    if key := request.POST.get("remove"):
        return partial(editing.without, key=key), editing.row_of(current.plan, key)
    if key := request.POST.get("adopt"):
        offers = (offer for item in current.agenda() for offer in item.offers)
        if offer := next((offer for offer in offers if editing.key_of(offer) == key), None):
            return partial(editing.adopted, new=offer), offer
        raise Conflict("That is no longer on offer: the plan was changed meanwhile.")
    match request.POST.get("do"):
        case "propose":
            whole = current.review.proposal.plan
        case "empty":
            whole = Plan()
        case "upload":
            whole = _uploaded(request, current)
        case _:
            raise BadRequest("There is no such edit.")
    messages.success(request, f"The plan now has {counted(len(whole.steps), 'row')}.")
    return lambda _: whole, None


def _uploaded(request: Request, current: UnderReview) -> Plan:
    if not (file := request.FILES.get("table")):
        raise BadInput("Choose the file of the plan.")
    with TemporaryDirectory() as folder:
        copy = NamedFile(file.name or "The plan", Path(folder, "plan"))
        with copy.path.open("wb") as stream:
            stream.writelines(file.chunks())
        found, notes = current.plan_from(copy)
    for note in notes:
        messages.warning(request, note)
    # Row numbers of the file would mislead once the plan is edited here.
    return Plan(tuple(dict.fromkeys(replace(step, place="") for step in found.steps)))


def _back_to(request: Request, current: UnderReview, step: Step | None) -> HttpResponse:
    """The page that was open, or the one that has the row, scrolled to its term."""
    if not step:
        return redirect(request.path)
    query, asked = request.GET.copy(), parameters(Browsing, request.GET)
    for done in ("edit", "old"):
        query.pop(done, None)
    anchor = ""
    items = _filtered(current, asked["q"]).get(asked["show"], [])
    moves, others = _unfolded(items, {**asked, "move": ""})
    others, _ = _without_unused(current, others, {**asked, "move": ""})
    for move, listed in (("", others), *((_key_of(move), moves[move]) for move in moves)):
        for position, item in enumerate(listed):
            if not anchor and (step in item.steps or step.old == item.about.term):
                query["page"], anchor = str(position // _PAGE + 1), f"#{_anchor(item)}"
                query.setlist("move", [move] if move else [])
    return redirect(f"{request.path}?{query.urlencode()}{anchor}")

"""All instances, and one with all that is certain of it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from curation.forms.selections import number_in, text_in
from curation.pages import Request, needs, page, policy_of
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.history.records import timeline
from kbstore.queries.instances import search as finding
from kbstore.queries.instances.descriptions import Description, Line
from kbstore.queries.names import Name, Namer
from kbstore.queries.numbers import (
    term_numbered,
)
from kbstore.queries.workbench.summaries import pictures_of
from narrower.possibilities.profiles import Sort

_INSTANCES = 50
_PAIRS = 40
_EVENTS = 10


class InstancePart(NamedTuple):
    """One of an instance's lists of statements, which are paged apart."""

    key: str
    paged: Page[Any]
    lines: list[Line]
    previous: str
    next: str


@needs(Role.VIEWER)
@require_safe
def instances(request: Request) -> HttpResponse:
    text = text_in(request.GET, "q")
    number, class_number = number_in(request.GET, "page", 1) or 1, number_in(request.GET, "class")
    start = (number - 1) * _INSTANCES
    with reading(request.kb) as store:
        class_ = name_at(store, class_number) if class_number else None
        classes = finding.class_sizes(store)
        if class_ and all(name != class_ for name, _ in classes):
            classes.insert(0, (class_, 0))
        results = finding.search(store, text, class_.term if class_ else None, start, _INSTANCES)
    context = {"q": text, "class": class_, "classes": classes, "results": results, "page": number}
    context |= {"first": start + 1, "last": start + len(results.rows)}
    return page(request, "instances/list.html", context, part="results")


@needs(Role.VIEWER)
@require_safe
def instance(request: Request, number: int) -> HttpResponse:
    with reading(request.kb) as store:
        name = name_at(store, number)
        if store.schema.defines(name.term):
            return redirect("term", request.kb.name, number)
        about = Description.of(store, number)
        classes = about.classes()
        parts = [
            _part(request, "outgoing", about.objects(), about.outgoing),
            _part(request, "propagated", about.propagated_pairs(), about.propagated),
            _part(request, "incoming", about.subjects(), about.incoming),
        ]
        context = {
            "name": name,
            "number": number,
            "sort": "" if about.sort is None else about.sort.name.lower(),
            "is_curated": about.sort is Sort.RESOURCE,
            "classes": classes,
            "pictures": pictures_of(store, number),
            "timeline": timeline(store, number, _EVENTS, number_in(request.GET, "before") or 0),
            "clashes": about.clashes(),
            "is_mentioned": bool(classes) or any(part.lines for part in parts),
            "may_correct": policy_of(request).may_correct,
            **{part.key: part for part in parts},
        }
    return page(request, "instances/instance.html", context, part="statements")


def name_at(store: Snapshot, number: int) -> Name:
    term = term_numbered(store, number)
    if not term:
        raise Http404
    return Namer(store).name(term)


def _part(
    request: Request, key: str, ends: Any, lines_of: Callable[[Sequence[Any]], list[Line]]
) -> InstancePart:
    paged = Paginator(ends, _PAIRS).get_page(number_in(request.GET, key, 1) or 1)

    def address(number: int) -> str:
        query = request.GET.copy()
        query[key] = str(number)
        return f"?{query.urlencode()}#{key}"

    return InstancePart(
        key,
        paged,
        lines_of(list(paged)),
        address(paged.number - 1) if paged.has_previous() else "",
        address(paged.number + 1) if paged.has_next() else "",
    )

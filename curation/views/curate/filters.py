"""What narrows a selection on a page: its search, its facets, and the chips of its filters."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from curation.forms.filters import NEW_TESTS, path_text
from curation.forms.selections import fields_of, query_of, selection_in, text_in
from curation.pages import Request, needs, page
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Namer
from kbstore.queries.workbench.facets import Facet, facets
from kbstore.queries.workbench.group_members import reason_of_group
from kbstore.queries.workbench.selections import Selection
from narrower.rdf.filters import Filter, Test
from narrower.rdf.paths import Path
from narrower.rdf.terms import Term

_LONGEST_LABEL = 60
_KINDS = {Test.WORDS: "word", Test.CLASS: "class"}


def filter_context(store: Snapshot, namer: Namer, selection: Selection) -> dict[str, Any]:
    """The context for `curate/sidebar.html` and `curate/filters.html`."""
    return {
        "selection": selection,
        "filtered_query": query_of(store, selection),
        "filters": list(filters_of(store, namer, selection)),
        "search_fields": fields_of(store, replace(selection, text="", other_text="")),
    }


def filters_of(store: Snapshot, namer: Namer, selection: Selection) -> Iterator[tuple[str, str]]:
    """Each filter in force: its words, and the query without it."""
    names = namer.by_number(filter(None, [selection.other, selection.among]))
    label = short_labels(namer.load(term for each in selection.filters for term in each.terms))

    def without(**changes: Any) -> str:
        return query_of(store, replace(selection, **changes))

    for each in selection.filters:
        others = tuple(other for other in selection.filters if other != each)
        yield each.readable(label), without(filters=others)
    if selection.text:
        yield f"name has “{selection.text}”", without(text="")
    if selection.evidence:
        reason = reason_of_group(store, selection.dimension, selection.evidence)
        yield f"group: {reason or 'decided'}", without(evidence="")
    if selection.alike:
        yield "named alike", without(alike=())
    if selection.among in names:
        yield f"may be {label(names[selection.among].term)}", without(among=0)
    if selection.other in names:
        yield f"other end: {label(names[selection.other].term)}", without(other=0)
    if selection.other_text and selection.of_links:
        yield f"other end has “{selection.other_text}”", without(other_text="")


def short_labels(namer: Namer) -> Callable[[Term], str]:
    def label(term: Term) -> str:
        whole = namer.label(term)
        return whole if len(whole) <= _LONGEST_LABEL else f"{whole[: _LONGEST_LABEL - 1]}…"

    return label


@needs(Role.VIEWER)
@require_safe
def facet_list(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        if not (selection := selection_in(store, request.GET)):
            raise Http404
        find = text_in(request.GET, "find")
        found = facets(store, selection, find)
        shown = [facet for group in found.groups for facet in group]
        starts = [(Path(), False), *[(Path(), True)] * selection.of_links]
        places = [Filter(path, Test.WORDS, "0", of_other=end) for path, end in starts + found.paths]
        filters = [*places, *(facet.filter for facet in shown)]
        label = short_labels(Namer(store).load(term for each in filters for term in each.terms))
        context = {
            "groups": [
                (
                    _heading(group[0].filter, label),
                    [_line(store, selection, f, label) for f in group],
                )
                for group in found.groups
            ],
            "total": found.total,
            "find": find,
            "any_estimate": any(facet.is_estimate for facet in shown),
            "fields": fields_of(store, selection),
            "tests": [(name, words) for name, (words, *_) in NEW_TESTS.items()],
            "paths": [
                (each.place(label), path_text(store, each))
                for each in sorted(places, key=lambda f: (len(f.path.steps), f.place(label)))
            ],
        }
        return page(request, "curate/facets.html", context)


def _heading(filter_: Filter, label: Callable[[Term], str]) -> str:
    if filter_.path.steps:
        return filter_.place(label)
    return "The other end" if filter_.of_other else "Name and class"


def _line(
    store: Snapshot, selection: Selection, facet: Facet, label: Callable[[Term], str]
) -> dict[str, Any]:
    chosen = facet.filter
    return {
        "facet": facet,
        "kind": _KINDS.get(chosen.test, ""),
        "label": chosen.sought(label) or "(any)",
        "title": chosen.readable(label),
        "query": query_of(store, selection.narrowed(chosen)),
        "opposite_title": chosen.opposite.readable(label),
        "opposite": query_of(store, selection.narrowed(chosen.opposite)),
    }

"""Giving one row of a table or a group another option, in place."""

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from curation.forms.selections import row_from, selection_in, text_in
from curation.forms.ticked import key_of
from curation.pages import Request, needs, page
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.workbench.row_options import row_options

_OPTIONS = 8


@needs(Role.CURATOR)
@require_safe
def options_of_row(request: Request) -> HttpResponse:
    row, text = row_from("row", request.GET.get("row", "")), text_in(request.GET, "option")
    with reading(request.kb) as store:
        if not (selection := selection_in(store, request.GET)):
            raise Http404
        found, total = row_options(store, selection, row, text, _OPTIONS)
        context = {
            "options": [
                each._asdict()
                | {
                    "key": key_of(each.numbers),
                    "own": each.in_place_of is not None and key_of(each.in_place_of),
                }
                for each in found
            ],
            "own": selection.term and store.glossary.label(selection.term),
            "total": total,
            "more": total - len(found),
            "searched": text,
        }
        part = "#found" if "option" in request.GET else ""
        return page(request, f"curate/row_options.html{part}", context)

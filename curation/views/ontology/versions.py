"""An earlier or the current version, with the plan that it was applied with."""

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.views.decorators.http import require_safe

from curation.forms.ontology import Browsing
from curation.forms.parameters import parameters
from curation.pages import Request, needs, page
from curation.views.ontology.rows import plan_file, shown
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Namer
from kbstore.queries.ontology.versions import VersionEntry, version_entries
from narrower.rdf.terms import is_iri

_PAGE = 100


@needs(Role.VIEWER)
@require_safe
def version(request: Request, number: int) -> HttpResponse:
    with reading(request.kb) as store:
        entry, asked = _entry_numbered(store, number), parameters(Browsing, request.GET)
        paged = Paginator(entry.plan.steps, _PAGE).get_page(asked["page"])
        cells = (cell for step in paged for cell in (step.old, step.new, *step.arguments.values()))
        namer = Namer(store).load(filter(is_iri, cells))
        rows = [shown(step, namer.name) for step in paged]
    context = {"entry": entry, "paged": paged, "rows": rows}
    return page(request, "ontology/version.html", context)


@needs(Role.VIEWER)
@require_safe
def download_plan(request: Request, number: int) -> StreamingHttpResponse:
    with reading(request.kb) as store:
        plan = _entry_numbered(store, number).plan
    return plan_file(request, plan, f"{request.kb.name}-plan-{number}", request.kb.prefixes)


def _entry_numbered(store: Snapshot, number: int) -> VersionEntry:
    for entry in version_entries(store):
        if entry.version.number == number:
            return entry
    raise Http404

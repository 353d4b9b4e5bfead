"""The tab's own page."""

from typing import Any

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from curation.forms.data import AdviceForm, FilledWorksheetForm, LoadForm
from curation.forms.downloads import ExportForm, PatchDownloadForm, WorksheetForm
from curation.forms.uploads import stopped_job
from curation.pages import Request, needs, page
from kbstore.models import Job, Role
from kbstore.queries import reading
from kbstore.queries.advice import advisers
from kbstore.queries.data.load_previews import open_loads
from kbstore.queries.data.remotes import connection_of
from kbstore.queries.data.reports import latest_report
from kbstore.queries.ontology.earlier_plans import standing_upgrades
from kbstore.queries.opening import offered_after

_LOADS_SHOWN = 5
_LONG_WORKSHEET, _BEST_OF_A_LONG_ONE = 100_000, 3


@require_safe
@needs(Role.VIEWER)
def data(request: Request) -> HttpResponse:
    return data_page(request)


def data_page(request: Request, **refused: Any) -> HttpResponse:
    """Render the Data tab. A `refused` form, with its errors, takes the place of its blank self."""
    for form in refused.values():
        # This scrolls to the message, which may lie far down the page.
        form.fields[next(iter(form.errors))].widget.attrs["autofocus"] = True
    with reading(request.kb) as store:
        forms = {
            "export": ExportForm(auto_id="export-%s"),
            "patch": PatchDownloadForm(auto_id="patch-%s"),
            "worksheet": WorksheetForm(auto_id="worksheet-%s"),
            "filled": FilledWorksheetForm(),
            "load": LoadForm().as_for(stopped_job(request, Job.Kind.ADD)),
            "advice": AdviceForm(auto_id="advice-%s"),
        }
        if store.kb.counts["possible"]["refinement"] > _LONG_WORKSHEET:
            forms["worksheet"].initial["top"] = _BEST_OF_A_LONG_ONE
        for number in (forms["export"].fields["at"], forms["patch"].fields["since"]):
            number.widget.attrs["max"] = store.kb.head
        loads = open_loads(store.kb).select_related("author").prefetch_related("uploads")
        report = latest_report(store)
        context = {
            **forms,
            **refused,
            "report": report,
            "extended": report.changeset and offered_after(store, report.changeset),
            "advisers": advisers(store.kb),
            "connection": connection_of(store.kb),
            "has_plans": standing_upgrades(store).exists(),
            "loads": loads.defer("result")[:_LOADS_SHOWN],
        }
        return page(request, "data/data.html", context, status=422 if refused else 200)

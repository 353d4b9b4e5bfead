"""The tab's own page."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from curation.forms.downloads import ExportForm
from curation.pages import Request, needs, page
from kbstore.models import Role


@require_safe
@needs(Role.VIEWER)
def data(request: Request) -> HttpResponse:
    return page(request, "data/data.html", {"export": ExportForm()})

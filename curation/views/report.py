"""The report of an upgrade, on a page that is made to be printed."""

from datetime import datetime

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from curation.pages import Request, needs, page
from curation.views.branches import picture_of
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.knowledge_bases import versions
from kbstore.queries.report.upgrade_report import upgrade_report
from kbstore.queries.report.wording import in_brief


@needs(Role.VIEWER)
@require_safe
def report(request: Request, number: int | None = None) -> HttpResponse:
    with reading(request.kb) as store:
        request.kb, upgrades = store.kb, versions(store.version)[:-1]
        if number is not None and number not in [each.number for each in upgrades]:
            raise Http404
        if not upgrades:
            return page(request, "overview/no_report.html")
        found = upgrade_report(store, number)
        context = {
            "report": found,
            "brief": in_brief(found),
            "applied": datetime.fromisoformat(found.time),
            "until": datetime.fromisoformat(found.until_time),
            "upgrades": upgrades,
            "picture": found.is_current and found.still_open.refinements and picture_of(store),
        }
        return page(request, "overview/report.html", context)

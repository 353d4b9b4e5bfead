"""A knowledge base's front page: how it stands, and what to do next."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from curation.pages import Request, needs, page, wants_part
from curation.views.branches import picture_in
from curation.views.curate.cards import heading_of
from kbstore.models import Draft, Job, Role
from kbstore.queries import reading
from kbstore.queries.data.remotes import has_unpushed
from kbstore.queries.data.reports import latest_report
from kbstore.queries.history.changesets import recent
from kbstore.queries.knowledge_bases import versions
from kbstore.queries.misfits import misfit_groups
from kbstore.queries.workbench import review
from kbstore.queries.workbench.progress import specificity
from kbstore.queries.workbench.questions import questions, totals
from kbstore.queries.workbench.succeeded import succeeded

_RECENT, _QUESTIONS = 6, 3


@needs(Role.VIEWER)
@require_safe
def overview(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        request.kb = kb = store.kb
        if wants_part(request):
            picture = picture_in(store, request.GET)
            return page(request, "overview/summary.html", {"picture": picture}, part="branches")
        context = {
            "picture": picture_in(store, request.GET),
            "cards": [heading_of(store, each) for each in questions(store)[:_QUESTIONS]],
            "misfits": sum(group.waiting for group in misfit_groups(store)),
            "succeeded": len(succeeded(store).quads),
            "unpushed": has_unpushed(store),
            "possible": kb.counts["possible"],
            "totals": totals(store),
            "specificity": specificity(store),
            "versions": versions(store.version),
            "recent": recent(store, _RECENT),
            "jobs": kb.jobs.filter(status__in=Job.UNFINISHED),
            "draft": Draft.objects.filter(kb=kb).values_list("title", flat=True).first(),
            "to_review": len(review.waiting(store)),
            "findings": latest_report(store),
        }
        return page(request, "overview/summary.html", context)

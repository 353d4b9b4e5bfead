"""The dashboard."""

from django.http import HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from curation.pages import Request, needs, page
from curation.views.curate.cards import heading_of
from curation.views.plots import step_plot
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.workbench import progress as query
from kbstore.queries.workbench.questions import questions, totals

_QUESTIONS = 12


@needs(Role.VIEWER)
@require_safe
def progress(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        request.kb, first = store.kb, questions(store)[:_QUESTIONS]
        left, accepted = query.work_over_time(store), query.accepted_over_time(store)
        (start, _), now = left[0], timezone.now()
        context = {
            "specificity": query.specificity(store),
            "plot": step_plot(left, now),
            "accepted": step_plot([(start, 0), *accepted], now) if accepted else None,
            "totals": totals(store),
            "cards": [heading_of(store, question) for question in first],
            "most_expected": max((question.expected for question in first), default=0),
            "curators": query.decisions_by_curator(store),
            "agreement": query.agreement(store),
        }
        return page(request, "overview/progress.html", context, part="plots")

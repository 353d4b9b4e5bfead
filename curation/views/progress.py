"""The dashboard."""

from django.http import HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from curation.forms.selections import query_of
from curation.pages import Request, needs, page
from curation.views.plots import step_plot
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.names import Namer
from kbstore.queries.workbench import progress as query
from kbstore.queries.workbench import queue

_TERMS = 12


@needs(Role.VIEWER)
@require_safe
def progress(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        request.kb, questions, namer = store.kb, queue.possible_terms(store), Namer(store)
        context = {
            "specificity": query.specificity(store),
            "plot": step_plot(query.work_over_time(store), timezone.now()),
            "terms": [
                (
                    namer.name(question.term),
                    question.size,
                    query_of(store, queue.selection_of(question)),
                )
                for question in questions[:_TERMS]
            ],
            "more_terms": max(len(questions) - _TERMS, 0),
            "curators": query.decisions_by_curator(store),
            "agreement": query.agreement(store),
        }
        return page(request, "progress.html", context, part="plots")

"""The reviewers' queue."""

from functools import partial

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.views.decorators.http import require_http_methods

from curation.forms.selections import number_in
from curation.pages import Request, needs, page
from curation.views.curate import succeeded
from curation.views.curate.outcomes import DecisionNotice, acted, announced
from curation.views.curate.panel import answer, require_instance
from kbstore.caller import Caller
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.misfits import misfit_groups
from kbstore.queries.workbench import review as query

_CASES = 20


@needs(Role.REVIEWER)
@require_http_methods(["GET", "POST"])
def review(request: Request) -> HttpResponse:
    outcome = acted(request, partial(_rule, request))
    with reading(request.kb) as store:
        paged = Paginator(query.waiting(store), _CASES).get_page(request.GET.get("page"))
        context = {
            "paged": paged,
            "cases": query.cases(store, list(paged)),
            "outcome": outcome,
            "groups": misfit_groups(store),
            "succeeded": succeeded.offer(store),
        }
        return announced(page(request, "curate/review.html", context, part="work"), outcome)


def _rule(request: Request, caller: Caller) -> DecisionNotice:
    if request.POST.get("do") == "remove-succeeded":
        return succeeded.remove(request, caller)
    instance = number_in(request.POST, "instance")
    require_instance(request, instance)
    return answer(request, instance, caller, ruling=True)

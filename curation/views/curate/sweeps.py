"""Rejecting many options together. What that would take, and lose, is shown first."""

from django.http import HttpResponse, QueryDict
from django.urls import reverse
from django.views.decorators.http import require_safe

from curation.forms.selections import query_of, selection_in, shown_in
from curation.pages import Request, needs, page, policy_of
from curation.views.curate.outcomes import DecisionNotice
from kbstore.caller import Caller
from kbstore.jobs import deciding, sizes
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Namer
from kbstore.queries.workbench import questions
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.sweeps import Sweep
from kbstore.services.curating.sweeping import is_voted_on, reject_together
from narrower.errors import BadInput
from narrower.possibilities.reach import Reach

_NAMED = 5


@needs(Role.CURATOR)
@require_safe
def prospect(request: Request) -> HttpResponse:
    """The form that rejects a question's options or, without a question, all long shots."""
    with reading(request.kb) as store:
        request.kb, question = store.kb, _question_in(store, request.GET)
        sweep, namer, policy = Sweep(store, question), Namer(store), policy_of(request)
        likely, voted_on = sweep.likely(), is_voted_on(policy, sweep)
        context = {
            "swept": query_of(store, question) if question else "",
            "back": request.htmx.current_url_abs_path or reverse("curate", args=[store.kb.name]),
            "scored": questions.totals(store).scored,
            "offered": sweep.offered(),
            "instances": sweep.instances,
            "likely": likely.total(),
            "likely_terms": [(namer.name(term), size) for term, size in likely.most_common(_NAMED)],
            "more_terms": max(len(likely) - _NAMED, 0),
            "unsure": _unsure(store, question),
            "voted_on": voted_on,
            "allowed": voted_on or policy.may_close,
        }
        return page(request, "curate/sweep.html", context)


def swept(request: Request, caller: Caller) -> DecisionNotice:
    shown = shown_in(request.POST)
    with reading(request.kb) as store:
        question = _question_in(store, QueryDict(request.POST.get("swept", "")))
    if sizes.is_large_decision(request.kb, shown.count):
        return DecisionNotice.of_job(request, caller, deciding.for_sweep(question, shown))
    done = reject_together(request.kb, question, caller, shown)
    return DecisionNotice.of_bulk(caller, done, "instance")


def _unsure(store: Snapshot, question: Selection | None) -> int:
    """How many of a whole question's suggestions have evidence, and yet are not likely."""
    key = question and question == question.whole and questions.key_of(question)
    found = key and questions.question(store, key)
    return sum(each.with_evidence - each.likely for each in found.options) if found else 0


def _question_in(store: Snapshot, query: QueryDict) -> Selection | None:
    """The question that the address names, or None for all long shots if it has no query.

    A query that names no question is refused, so that it is not taken for all long shots.
    """
    if not query:
        return None
    question = selection_in(store, query)
    if not question or not is_question(question):
        raise BadInput("The address must name a question or a long shot.")
    return question


def is_question(selection: Selection) -> bool:
    if selection.stated:
        return not selection.term and selection.reach is not Reach.SIBLING
    return bool(selection.term) and selection.reach is Reach.SIBLING

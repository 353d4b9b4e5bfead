"""The rows of a plan on a page: shown, picked for, and downloaded."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpResponse, StreamingHttpResponse
from django.views.decorators.http import require_safe

from curation.downloads import download
from curation.forms.plan_rows import RowForm
from curation.pages import Request, needs, page
from curation.views.ontology.flow import shows_draft
from kbstore.models import Role
from kbstore.queries.ontology.drafts import UnderReview
from narrower.plans import ACTIONS, Plan, Step, Takes, write_sssom
from narrower.plans.editing import key_of
from narrower.plans.review.term_index import matching
from narrower.rdf.terms import Term, local_name
from narrower.tables import MEDIA_TYPES, write_table

_OPTIONS = 20
_NAMED = re.compile(r"(?<=\s)[^\s,]*[A-Z_\d][^\s,]*")
"""A word of the evidence that is no plain English word."""


def shown(
    step: Step, name_of: Callable[[Term], Any], related: Iterable[Term] = ()
) -> dict[str, Any]:
    """The context for `ontology/row.html`.

    `name_of` gives something with a `label` and a `short` name. The evidence names terms by the
    ends of their IRIs, so the row's own and the `related` ones are given their labels there.
    """
    action = ACTIONS[step.action]
    labels = {local_name(t): name_of(t).label for t in (*related, step.new) if t}
    return {
        "step": step,
        # A template would take `step.action` for a column of the step, and find it empty.
        "name": step.action,
        "evidence": _NAMED.sub(lambda name: labels.get(name[0], name[0]), step.evidence),
        "key": key_of(step),
        "action": action,
        "old": name_of(step.old),
        "new": step.new and name_of(step.new),
        "arguments": [
            (argument.label, cell if argument.takes is Takes.NUMBER else name_of(cell).label)
            for argument in action.arguments
            if argument.column != "new" and (cell := step[argument.column])
        ],
    }


def plan_file(
    request: Request, plan: Plan, name: str, prefixes: Mapping[str, str]
) -> StreamingHttpResponse:
    format = request.GET.get("format", "tsv")
    if format == "sssom":
        text = write_sssom(plan, prefixes)
        return download([text.encode()], f"{name}.sssom.tsv", MEDIA_TYPES["tsv"])
    if format not in MEDIA_TYPES:
        raise BadRequest("There is no such format.")
    return download(write_table(*plan.table(), format), f"{name}.{format}", MEDIA_TYPES[format])


@needs(Role.ADMIN)
@require_safe
@shows_draft
def fields(request: Request, current: UnderReview) -> HttpResponse:
    """The fields of the action that was just chosen."""
    form = RowForm(current.review.term_index, request.GET)
    return page(request, "ontology/row_form.html#arguments", {"form": form})


@needs(Role.ADMIN)
@require_safe
@shows_draft
def term_options(request: Request, current: UnderReview) -> HttpResponse:
    form, column = RowForm(current.review.term_index, request.GET), request.GET.get("column", "")
    if column not in form.pickers:
        raise BadRequest("That column holds no term.")
    found = chain(*(matching(terms, request.GET.get(column, "")) for terms in form.choices(column)))
    return page(request, "ontology/term_options.html", {"options": list(found)[:_OPTIONS]})

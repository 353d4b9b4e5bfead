"""One changeset: what it meant, what it did, and whom it affected."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from curation.forms.history import ChangesetParameters
from curation.pages import Request, needs, page
from curation.views.history.comparisons import instance_rows, term_rows
from kbstore.models import Changeset, Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.history import affected as query
from kbstore.queries.history.changesets import (
    changeset_numbered,
    counts_before,
)
from kbstore.queries.history.contents import PART, ChangesetContents
from kbstore.queries.history.past import names_around
from narrower.errors import BadInput

_OF_EACH_KIND = 25
_FIRST_STEPS = 8
_STEPS = 100
_AFFECTED = 20


@needs(Role.VIEWER)
@require_safe
def changeset(request: Request, number: int) -> HttpResponse:
    asked = ChangesetParameters.read(request.GET)
    with reading(request.kb) as store:
        shown, step = found_or_404(store, number), asked.term_in(store, "step")
        contents = ChangesetContents(store, shown, step)
        paged = Paginator(contents.entries(), PART).get_page(asked.value("page"))
        part = contents.part(list(paged), None if asked.value("whole") else _OF_EACH_KIND)
        steps = contents.steps()
        groups = part.report.groups if part.report else ()
        context = frame(store, shown, contents) | {
            "paged": paged,
            "part": part,
            "cut": part.left_out or any(group.left_out for group in groups),
            "steps": [s for s in steps if s.old.term == step] if step else steps[:_FIRST_STEPS],
            "step_count": len(steps),
            "closed": contents.closed(),
        }
    return page(request, "history/changeset.html", context)


@needs(Role.VIEWER)
@require_safe
def plan(request: Request, number: int) -> HttpResponse:
    asked = ChangesetParameters.read(request.GET)
    with reading(request.kb) as store:
        contents = ChangesetContents(store, shown := found_or_404(store, number))
        paged = Paginator(contents.steps(), _STEPS).get_page(asked.value("page"))
        context = frame(store, shown, contents) | {"paged": paged, "steps": paged}
    return page(request, "history/plan.html", context)


@needs(Role.VIEWER)
@require_safe
def ontology(request: Request, number: int) -> HttpResponse:
    whole = ChangesetParameters.read(request.GET).value("whole")
    with reading(request.kb) as store:
        contents = ChangesetContents(store, shown := found_or_404(store, number))
        if not (report := contents.ontology_report(PART if whole else _OF_EACH_KIND)):
            raise Http404
        cut = not whole and any(group.left_out for group in report.groups)
        context = frame(store, shown, contents) | {"report": report, "cut": cut}
    return page(request, "history/ontology.html", context)


@needs(Role.VIEWER)
@require_safe
def affected(request: Request, number: int) -> HttpResponse:
    asked = ChangesetParameters.read(request.GET)
    after, terms_after = asked.value("after") or 0, asked.value("terms_after") or 0
    with reading(request.kb) as store:
        shown = found_or_404(store, number)
        instances = query.affected_instances(store, shown, _AFFECTED + 1, after)
        terms = query.affected_terms(store, shown, _AFFECTED + 1, terms_after)
        rows = instance_rows(instances[:_AFFECTED]), term_rows(terms[:_AFFECTED])
        names = names_around(store, shown, (t for some in rows for row in some for t in row.terms))
        context = frame(store, shown, ChangesetContents(store, shown)) | {
            "instances": [row.named(names) for row in rows[0]],
            "terms": [row.named(names) for row in rows[1]],
            "more_instances": _cursor(instances),
            "more_terms": _cursor(terms),
        }
    return page(request, "history/affected.html", context)


def found_or_404(store: Snapshot, number: int) -> Changeset:
    try:
        return changeset_numbered(store, number)
    except BadInput:
        raise Http404 from None


def frame(store: Snapshot, shown: Changeset, contents: ChangesetContents) -> dict[str, Any]:
    """What every page of a changeset has at its top."""
    return {
        "changeset": shown,
        "undone_by": Changeset.objects.filter(undoes=shown).first(),
        "undoes": shown.undoes,
        "counts_before": counts_before(store, shown),
        "versions": contents.versions,
    }


def _cursor(found: Sequence[query.AffectedInstance | query.AffectedTerm]) -> int | None:
    return found[_AFFECTED - 1].number if len(found) > _AFFECTED else None

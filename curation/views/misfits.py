"""The statements that no longer fit since an upgrade, to be corrected or kept."""

import re

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from curation.pages import Request, caller_of, needs, page
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.instances.pickers import term_called
from kbstore.queries.misfits import misfit_group, misfit_groups
from kbstore.services.curating.misfits import Remedy, remedy
from narrower.errors import BadInput, Conflict

_PAGE = 50
_STATEMENT = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")


@needs(Role.CURATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def misfits(request: Request) -> HttpResponse:
    """List the statements that no longer fit or, on a POST, correct or keep some.

    The query names a `group`, and whether to show what was `kept` of it.
    """
    key, kept = request.GET.get("group", ""), "kept" in request.GET
    if request.method == "POST":
        try:
            messages.success(request, _remedied(request, key))
        except (BadInput, Conflict) as refusal:
            messages.error(request, str(refusal))
        return redirect(request.get_full_path())
    with reading(request.kb) as store:
        groups = misfit_groups(store)
        context: dict[str, object] = {"groups": groups, "kept": kept}
        if group := next((each for each in groups if each.key == key), None):
            paged = Paginator(group.rows(kept=kept), _PAGE).get_page(request.GET.get("page"))
            context |= {"group": group, "paged": paged, "rows": group.listed(paged)}
            context["following"] = next((g for g in groups if g.waiting and g is not group), None)
            context["fingerprint"] = group.fingerprint(kept=kept)
        return page(request, "curate/misfits.html", context)


def _remedied(request: Request, key: str) -> str:
    asked = request.POST
    ticked = [_STATEMENT.fullmatch(each) for each in asked.getlist("statement")]
    if asked.get("do") not in list(Remedy) or len(ticked) > _PAGE or not all(ticked):
        raise BadRequest("There is no such action, or no such statement.")
    how, successor = Remedy(asked["do"]), ""
    if how is Remedy.REPLACE:
        with reading(request.kb) as store:
            is_class = misfit_group(store, key).is_about_a_class
            successor = term_called(store, asked.get("successor", ""), is_class=is_class)
    only = [(int(each[1]), int(each[2])) for each in ticked if each]
    return remedy(
        request.kb,
        key,
        how,
        caller_of(request),
        only=None if asked.get("which") == "all" else only,
        shown=asked.get("fingerprint", ""),
        successor=successor,
    )

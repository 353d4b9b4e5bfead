"""The HTTP API (docs/api.md), with a module for each subject.

A module's `router` lies under `/api/kbs/{kb}`, and each of its routes names the role that it needs
with `auth=Member(Role.X)`. A `site_router` lies under `/api`. Views just raise refusals.
"""

from importlib.metadata import version

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from django.views.generic import RedirectView

from curation.api import (
    corrections,
    decisions,
    dependents,
    exports,
    groups,
    history,
    jobs,
    knowledge_bases,
    log,
    misfits,
    opening,
    possibilities,
    questions,
    recipes,
    remotes,
    reports,
    retirement,
    uploads,
    values,
)
from curation.api.access import Member, Token
from curation.api.errors import handle_errors, problem
from curation.api.openapi import DescribedAPI, OfflineSwagger
from kbstore.models import Role

api = DescribedAPI(
    title="Narrower",
    version=version("narrower"),
    description="Make a token on your account page, and give it under Authorize.",
    urls_namespace="api",
    auth=Token(),
    docs=OfflineSwagger(),
)
handle_errors(api)

for site_router in (
    knowledge_bases.site_router,
    jobs.site_router,
):
    api.add_router("", site_router)
for router in (
    knowledge_bases.router,
    possibilities.router,
    questions.router,
    misfits.router,
    retirement.router,
    dependents.router,
    decisions.router,
    groups.router,
    recipes.router,
    opening.router,
    corrections.router,
    values.router,
    uploads.router,
    remotes.router,
    log.router,
    history.router,
    reports.router,
    exports.router,
):
    # A route that forgets to name a role is for admins only.
    api.add_router("/kbs/{kb}", router, auth=Member(Role.ADMIN))


def urls() -> tuple[list[URLPattern], str, str]:
    own, app, namespace = api.urls
    patterns = [
        *(each for each in own if isinstance(each, URLPattern) and each.name != "api-root"),
        path(
            "", require_safe(RedirectView.as_view(pattern_name="api:openapi-view")), name="api-root"
        ),
        re_path("", _unknown, name="unknown"),
    ]
    for pattern in patterns:
        login_not_required(pattern.callback)
    return patterns, app, namespace


@csrf_exempt
def _unknown(request: HttpRequest) -> HttpResponse:
    return problem(404, "There is no such route. /api/docs lists them.")

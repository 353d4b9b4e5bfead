"""A knowledge base's front page: how it stands, and what to do next."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from curation.pages import Request, needs, page
from kbstore.models import Role


@needs(Role.VIEWER)
@require_safe
def overview(request: Request) -> HttpResponse:
    return page(request, "kb/base.html")

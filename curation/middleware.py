"""Making refusals and redirects work the same with and without htmx."""

from collections.abc import Callable

from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils.cache import patch_cache_control, patch_vary_headers
from django_htmx.http import HttpResponseClientRedirect, reswap, retarget

from curation.pages import Request, wants_part
from narrower.errors import Conflict, Refusal


class Middleware:
    def __init__(self, get_response: Callable[[Request], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        return self.get_response(request)


class HtmxResponses(Middleware):
    def __call__(self, request: Request) -> HttpResponse:
        response = self.get_response(request)
        if wants_part(request) and isinstance(response, HttpResponseRedirect):
            # Otherwise the whole of the next page, such as the sign-in form, would land in a part.
            response = HttpResponseClientRedirect(response.url)
        patch_vary_headers(response, ["HX-Request"])
        # The back button must not bring back suggestions that have been decided since.
        patch_cache_control(response, no_store=True)
        return response


class Refusals(Middleware):
    """A refusal that a view does not show in place becomes a notice, or a page of its own."""

    def process_exception(self, request: Request, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        status = 409 if isinstance(error, Conflict) else 422
        if not wants_part(request):
            return render(request, "refusal.html", {"message": error}, status=status)
        notice = render(
            request, "parts/notice.html", {"message": error, "level": "error"}, status=status
        )
        return reswap(retarget(notice, "#notices"), "innerHTML")

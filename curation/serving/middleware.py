"""Making refusals and redirects work the same with and without htmx."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse, HttpResponseNotAllowed, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation.trans_real import parse_accept_lang_header
from django_htmx.http import HttpResponseClientRedirect, reswap, retarget

from curation.pages import Request, wants_part
from curation.serving.routes import is_api
from kbstore.queries import read_in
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


class ReaderLanguages(Middleware):
    """Makes labels follow the languages that the browser asks for."""

    def __call__(self, request: Request) -> HttpResponse:
        asked = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
        with read_in(tuple(tag for tag, weight in asked if weight and tag != "*")):
            response = self.get_response(request)
        patch_vary_headers(response, ["Accept-Language"])
        return response


class SignInRequired(LoginRequiredMiddleware):
    """Sends a visitor to sign in, and from there back to the page that they were on."""

    def handle_no_permission(self, request: Any, view_func: Any) -> HttpResponseRedirect:
        is_action = request.method not in ("GET", "HEAD")
        if is_action and request.path != reverse("sign-out"):
            messages.warning(
                request, "Your session had ended, so nothing was changed. Sign in and try again."
            )
        if not is_action and not wants_part(request):
            return redirect_to_login(request.get_full_path())
        # The request's own address is that of an action or of a part, and is no page to open.
        page = request.htmx.current_url or request.headers.get("Referer", "")
        if not url_has_allowed_host_and_scheme(page, request.get_host()):
            page = reverse("home")
        return redirect_to_login(urlsplit(page)._replace(scheme="", netloc="").geturl())


class RefusalResponses(Middleware):
    """Turns a refusal that a view does not show in place into a notice, or a page of its own."""

    def __call__(self, request: Request) -> HttpResponse:
        response = self.get_response(request)
        # A refused form is shown at its action's address, which a browser may then open again.
        opened = request.method == "GET" and "text/html" in request.headers.get("Accept", "")
        if opened and isinstance(response, HttpResponseNotAllowed) and not is_api(request.path):
            response.content = render(request, "405.html").content
        return response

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

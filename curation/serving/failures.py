"""Answering a request that the site cannot serve now, in the form that its sender understands.

A script gets JSON, htmx gets a notice above the page as it stands, and a plain form gets a page
from which it can be sent again.
"""

import logging
import sys
from http import HTTPStatus

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views import defaults

from curation.api.errors import problem
from curation.pages import Request
from curation.serving import resending
from curation.serving.middleware import Middleware
from curation.serving.routes import is_api
from kbstore.db.failures import Outage, outage_behind
from kbstore.db.health import note_full_disk
from kbstore.db.waiting import waiting_at_most

logger = logging.getLogger(__name__)

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")

# A GET seldom writes. When it does, as to a session, this outlasts another's single decision.
_GET_WAITS_SECONDS = 0.2
_RETRY_AFTER_SECONDS = 5
_CRASHED = (
    "Something went wrong, and the server's log has the cause. "
    "A change is made whole or not at all, and the history shows which."
)


class Outages(Middleware):
    """Limits a request's wait for locks, and explains a busy, full or unreachable database."""

    def __call__(self, request: Request) -> HttpResponse:
        safe = request.method in SAFE_METHODS
        with waiting_at_most(_GET_WAITS_SECONDS if safe else settings.BUSY_SECONDS):
            response = self.get_response(request)
        return _as_json(request, response) if is_api(request.path_info) else response

    def process_exception(self, request: Request, error: Exception) -> HttpResponse | None:
        outage = outage_behind(error)
        if outage and outage is not Outage.BUSY:
            logger.error("%s %r failed: %s", request.method, request.path, outage)
        return _explained(request, outage, resend=True) if outage else None


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's `handler500`. It also gets the errors of middleware, which no view has seen."""
    if outage := outage_behind(sys.exception()):
        return _explained(request, outage)
    return problem(500, _CRASHED) if is_api(request.path_info) else defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's `handler400`. Django takes a session that it could not save for a bad request."""
    if outage := outage_behind(exception):
        return _explained(request, outage)
    return defaults.bad_request(request, exception)


def refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    """A response with this message, as JSON, a notice or a page. It needs no database."""
    if is_api(request.path_info):
        return problem(status, message)
    if request.headers.get("HX-Request"):
        # `site.js` shows it as a notice, and leaves the form as it is.
        text = "text/plain; charset=utf-8"
        return HttpResponse(message, text, status, headers={"Narrower-Notice": "error"})
    return HttpResponse(render_to_string("unavailable.html", {"message": message}), status=status)


def _explained(request: HttpRequest, outage: Outage, *, resend: bool = False) -> HttpResponse:
    status = 503
    if outage is Outage.DISK_FULL:
        status = 507
        note_full_disk()
    response = refusal(request, status, outage.message)
    if resend and request.method == "POST" and response["Content-Type"].startswith("text/html"):
        context = {"message": outage.message, "again": resending.form_of(request)}
        if outage is Outage.NO_DATABASE:
            context["csrf_token"] = request.POST.get("csrfmiddlewaretoken", "")
            response.content = render_to_string("unavailable.html", context)
        else:
            response = render(request, "unavailable.html", context, status=status)
    response["Retry-After"] = _RETRY_AFTER_SECONDS
    return response


def _as_json(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """Turn one of Django's own errors, such as that for a wrong method, into the API's JSON."""
    status = response.status_code
    if status < 400 or "json" in response.get("Content-Type", ""):
        return response
    detail = f"{HTTPStatus(status).description}."
    if allowed := response.get("Allow"):
        detail = f"This route takes {allowed}, not {request.method}."
    answer = problem(status, detail)
    response.content, response["Content-Type"] = answer.content, answer["Content-Type"]
    response["Content-Length"] = len(answer.content)
    return response

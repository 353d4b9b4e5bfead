"""Deciding from a request's headers how large its body may be, before the body is stored."""

from django.conf import settings
from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.http import Http404, HttpResponse
from django.http.multipartparser import MultiPartParserError
from django.template.defaultfilters import filesizeformat
from django.urls import ResolverMatch
from ninja.errors import AuthenticationError

from curation.api import api
from curation.api.access import Token
from curation.pages import Request, needs, require_site_admin
from curation.serving import routes
from curation.serving.failures import refusal
from curation.serving.middleware import Middleware
from curation.serving.resending import kept_files_attached
from narrower.errors import BadInput
from narrower.rdf.reading import Limits

ANYONE_BYTES = 512 << 10
"""A body of up to this size is taken from anyone, and the server holds it in memory."""

HEADERS_ONLY = "narrower.headers_only"
"""The WSGI variable by which the server asks whether to receive a body that has yet to come.

Its value is None, or the error with which storing the body has failed."""

BODY_LIMIT = "Narrower-Body-Limit"
"""The header that answers yes, with the most bytes that may come."""

_LARGEST_FILES_AT_ONCE = 4
_SIGNED_OUT = "You are signed out, so nothing was received. Sign in, and send it again."


class Admission(Middleware):
    """Refuses a large body unless its route takes one, and its sender may use that route."""

    def __call__(self, request: Request) -> HttpResponse:
        declared = request.META.get("CONTENT_LENGTH", "")
        size = int(declared) if str(declared).isdecimal() else 0
        asking = HEADERS_ONLY in request.META
        if failure := request.META.get(HEADERS_ONLY):
            raise failure
        if not size and not asking:
            return self.get_response(request)
        route = routes.route_of(request.path_info)
        takes_files = route is not None and route.view_name in routes.UPLOADS
        limits = Limits.from_environment()
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if takes_files:
            most += limits.file_bytes * _LARGEST_FILES_AT_ONCE

        if (asking or size > ANYONE_BYTES) and (refused := _refuse_sender(request, route)):
            return refused
        if size > most:
            return refusal(request, 413, _too_large(most, takes_files))
        if asking:
            return HttpResponse(status=204, headers={BODY_LIMIT: most})
        if takes_files and size > limits.file_bytes and (refused := _refuse_files(request, limits)):
            return refused
        if takes_files and not routes.is_api(request.path_info):
            with kept_files_attached(request):
                return self.get_response(request)
        return self.get_response(request)


def _too_large(most: int, takes_files: bool) -> str:
    advice = "Send it in several requests."
    if takes_files:
        advice = "Send fewer files at a time, or raise NARROWER_MAX_FILE_BYTES."
    return f"The request's body is too large: the limit here is {filesizeformat(most)}. {advice}"


def _refuse_sender(request: Request, route: ResolverMatch | None) -> HttpResponse | None:
    """Answer as the route itself would, to someone who may not use it."""
    if not routes.is_api(request.path_info):
        if not request.user.is_authenticated:
            return refusal(request, 403, _SIGNED_OUT)
        _check_role(request, route)
        return None
    try:
        if not Token()(request):
            raise AuthenticationError
        _check_role(request, route)
    except (AuthenticationError, PermissionDenied, Http404) as error:
        return api.on_exception(request, error)
    return None


def _check_role(request: Request, route: ResolverMatch | None) -> None:
    if route is None:
        raise Http404
    if route.view_name in routes.CREATING:
        require_site_admin(request)
    elif role := routes.UPLOADS.get(route.view_name):
        needs(role)(lambda _: HttpResponse())(request, route.kwargs["kb"])


def _refuse_files(request: Request, limits: Limits) -> HttpResponse | None:
    """A refusal if the form cannot be read, or if any one of its files is over the limit."""
    try:
        for _, uploads in request.FILES.lists():
            for upload in uploads:
                limits.check_size(str(upload.name), upload.size or 0, upload.size or 0)
    except BadInput as too_large:
        return refusal(request, 413, str(too_large))
    except (MultiPartParserError, SuspiciousOperation) as error:
        return refusal(request, 400, f"The request cannot be read. {error}")
    return None

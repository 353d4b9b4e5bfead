"""Every refusal is JSON with a `detail` for people and, where fields are at fault, `errors`."""

import json
from collections.abc import Sequence
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig, SuspiciousOperation
from django.http import Http404, HttpRequest, JsonResponse
from django.http.multipartparser import MultiPartParserError
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError

from curation.api.fields import BadField
from kbstore.confirmation import AlreadyDone, NotAsShown
from kbstore.models import KnowledgeBase
from kbstore.services.curating.undo import InTheWay
from narrower.errors import Conflict, Refusal

_MOST_FIELDS = 20
_UNREADABLE = (SuspiciousOperation, MultiPartParserError)
# A knowledge base can be deleted between the check of a role and the work.
_MISSING = (Http404, KnowledgeBase.DoesNotExist)


def problem(status: int, detail: object, **more: Any) -> JsonResponse:
    return JsonResponse({"detail": str(detail), **more}, status=status)


def handle_errors(api: NinjaAPI) -> None:
    for kind in (Refusal, PermissionDenied, HttpError, ValidationError, *_MISSING, *_UNREADABLE):
        api.add_exception_handler(kind, _response)


def _response(request: HttpRequest, error: Any) -> JsonResponse:
    match error:
        case AuthenticationError():
            response = problem(401, "Send a valid token, as `Authorization: Bearer TOKEN`.")
            response["WWW-Authenticate"] = "Bearer"
            return response
        case PermissionDenied():
            return problem(403, error)
        case Http404() | KnowledgeBase.DoesNotExist():
            return problem(404, str(error) or "Not found.")
        case NotAsShown():
            now = {"fingerprint": error.fingerprint, "differences": error.differences}
            return problem(409, error, **now, **error.facts)
        case AlreadyDone():
            return problem(409, error, changesets=[done.number for done in error.changesets])
        case InTheWay():
            return problem(409, error, in_the_way=error.later, reasons=error.reasons)
        case Conflict():
            return problem(409, error)
        case ValidationError():
            return _invalid([(_field(each["loc"]), each["msg"]) for each in error.errors])
        case BadField():
            return _invalid([(error.field, error.message)])
        case Refusal():
            return problem(422, error)
        case RequestDataTooBig():
            return problem(413, "body: it is too large. Send it in several requests.")
        case HttpError(__cause__=json.JSONDecodeError() as cause):
            return problem(400, f"body: it is not JSON. {cause}.")
        case HttpError():
            return problem(error.status_code, error)
        case _:
            return problem(400, f"The request cannot be read. {error}")


def _invalid(faults: Sequence[tuple[str, str]]) -> JsonResponse:
    faults = faults[:_MOST_FIELDS]
    detail = "; ".join(f"{field}: {message}" for field, message in faults)
    return problem(422, detail, errors=[{"field": f, "message": m} for f, m in faults])


def _field(location: Sequence[str | int]) -> str:
    """A field's name for the caller, such as `decisions[0].subject`, from pydantic's location."""
    # Within a body, the first name is that of the view's parameter, which the caller never sees.
    steps = location[2:] if location[0] == "body" else location[1:]
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
    return path.removeprefix(".") or str(location[0])

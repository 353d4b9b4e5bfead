"""The `Idempotency-Key` header, by which a script can safely send a write again."""

from hashlib import file_digest
from typing import Any
from uuid import UUID

from curation.api.fields import BadField
from curation.pages import Request
from kbstore.caller import Caller
from kbstore.confirmation import fingerprint

HEADER = "Idempotency-Key"
_LONGEST_KEY = 255

IDEMPOTENT: dict[str, Any] = {
    "parameters": [
        {
            "in": "header",
            "name": HEADER,
            "required": False,
            "schema": {"type": "string", "maxLength": _LONGEST_KEY},
            "description": "Any text of your choice, such as a UUID. The same request with the "
            "same key is done once, and gets the first answer again.",
        }
    ]
}
"""A route's `openapi_extra`, which documents the header."""


def api_caller(request: Request, reason: str = "") -> Caller:
    """The sender of a request, with the identity that its key gives. Keys are each user's own."""
    user, key = request.user, request.headers.get(HEADER)
    if key is None:
        return Caller.of(user, reason)
    if not 0 < len(key) <= _LONGEST_KEY:
        raise BadField(HEADER, f"it needs from 1 to {_LONGEST_KEY} characters.")
    identity = UUID(fingerprint(user.username, key))
    return Caller(user.username, user, reason, identity=identity, request=_content(request))


def _content(request: Request) -> str:
    """A fingerprint of the request. A form's parts count, since its boundary differs each time."""
    route = request.path.split("/")[4:], dict(request.GET.lists())
    if request.content_type != "multipart/form-data":
        return fingerprint(route, request.body.decode(errors="replace"))
    files = []
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            upload.seek(0)
            files.append((name, upload.name, file_digest(upload.file, "sha256").hexdigest()))  # type: ignore[call-overload]
            upload.seek(0)
    return fingerprint(route, dict(request.POST.lists()), files)

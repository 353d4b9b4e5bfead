"""The API's description, and the page that shows it without the internet."""

import json
from typing import Any

from csp.decorators import csp_update
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from ninja import NinjaAPI
from ninja.openapi.docs import DocsBase
from ninja.openapi.schema import OpenAPISchema

_KB = {"name": "kb", "in": "path", "required": True, "schema": {"type": "string"}}
_TEXT, _NUMBER = {"type": "string"}, {"type": "integer"}
_PROBLEM = {
    "type": "object",
    "required": ["detail"],
    "properties": {
        "detail": {**_TEXT, "description": "What went wrong, for people."},
        "errors": {
            "type": "array",
            "items": {"type": "object", "properties": {"field": _TEXT, "message": _TEXT}},
            "description": "With 422, the fields at fault.",
        },
        "found": {**_NUMBER, "description": "With 409, how many match instead of `expected`."},
        "fingerprint": {**_TEXT, "description": "With 409, that of what would be done instead."},
        "differences": {"type": "array", "items": _TEXT, "description": "With 409, what changed."},
        "in_the_way": {
            "type": "array",
            "items": _NUMBER,
            "description": "With 409, the changesets that block an undo.",
        },
        "changesets": {
            "type": "array",
            "items": _NUMBER,
            "description": "With 409, what an earlier request with the same key made.",
        },
    },
    # A route may add figures of its own to a conflict.
    "additionalProperties": True,
}
_PROBLEM_CONTENT = {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
_FAILURES = {
    "4XX": {
        "description": "401 without a valid token, 403 for too low a role, 404 for a non-member, "
        "409 on a conflict, and 400, 413 or 422 for a malformed request. Nothing was changed.",
        "content": _PROBLEM_CONTENT,
    },
    "5XX": {
        "description": "503 while the store is busy or away, 507 when its disk is full, and 500 "
        "for a fault of Narrower's own.",
        "content": _PROBLEM_CONTENT,
    },
}


def downloads(*media_types: str) -> dict[str, Any]:
    """The `openapi_extra` of a route that answers with a file of one of these types."""
    content = {each: {"schema": {"type": "string", "format": "binary"}} for each in media_types}
    return {"responses": {200: {"description": "The file.", "content": content}}}


class DescribedAPI(NinjaAPI):
    """Adds what all routes share, so that no view need repeat it."""

    def get_openapi_schema(self, *args: Any, **kwargs: Any) -> OpenAPISchema:
        schema = super().get_openapi_schema(*args, **kwargs)
        # Each class of guard counts as a scheme of its own, yet one token serves them all.
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["components"]["schemas"]["Problem"] = _PROBLEM
        for path, operations in schema["paths"].items():
            for operation in operations.values():
                operation["security"] = [{"token": []}]
                operation["responses"] |= _FAILURES
                if "{kb}" in path:
                    operation["parameters"] = [_KB, *operation["parameters"]]
        return schema

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)


class OfflineSwagger(DocsBase):
    """django-ninja's own copy of Swagger UI, served with our static files."""

    def render_page(self, request: HttpRequest, api: NinjaAPI, **kwargs: Any) -> HttpResponse:
        options = {
            "url": self.get_openapi_url(api, kwargs),
            "deepLinking": True,
            "validatorUrl": None,
            "defaultModelsExpandDepth": 0,
        }
        response = render(request, "api/docs.html", {"options": json.dumps(options)})
        # Its style sheet holds its icons, and it offers downloads as blobs.
        csp_update({"img-src": ["data:", "blob:"]})(lambda _: response)(request)
        return response

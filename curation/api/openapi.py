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
_PROBLEM = {
    "type": "object",
    "required": ["detail"],
    "properties": {
        "detail": {"type": "string"},
        "errors": {
            "type": "array",
            "items": {
                "type": "object",
                "properties": {"field": {"type": "string"}, "message": {"type": "string"}},
            },
        },
    },
}
_REFUSED = {
    "description": "401 without a valid token, 403 for too low a role, 404 for a non-member, "
    "409 on a conflict, and 400 or 422 for a malformed request. Nothing was changed.",
    "content": {"application/json": {"schema": _PROBLEM}},
}


class DescribedAPI(NinjaAPI):
    """Adds what all routes share, so that no view need repeat it."""

    def get_openapi_schema(self, *args: Any, **kwargs: Any) -> OpenAPISchema:
        schema = super().get_openapi_schema(*args, **kwargs)
        # Each class of guard counts as a scheme of its own, yet one token serves them all.
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        for path, operations in schema["paths"].items():
            for operation in operations.values():
                operation["security"] = [{"token": []}]
                operation["responses"]["4XX"] = _REFUSED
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

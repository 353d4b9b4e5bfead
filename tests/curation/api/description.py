"""Checks of the API's answers against its OpenAPI document."""

import json
import re
from functools import cache

from django.test import Client
from jsonschema import Draft202012Validator


@cache
def document():
    return json.loads(Client().get("/api/openapi.json").content, object_hook=_closed)


def _closed(schema):
    """An answer that has a field which the document does not name is at fault too."""
    if schema.get("type") == "object" and "properties" in schema:
        return {"additionalProperties": False, **schema}
    return schema


def operations():
    for path, methods in document()["paths"].items():
        for method, operation in methods.items():
            yield method.upper(), path, operation


def assert_described(method, path, response):
    """Nothing is described for an unknown route, or for a method that a route does not have."""
    for its_method, template, operation in operations():
        if its_method == method and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path):
            _check(f"{method} {template}", operation["responses"], response)


def _check(route, responses, response):
    status = str(response.status_code)
    described = responses.get(status) or responses.get(f"{status[0]}XX")
    assert described, f"{route} does not declare the status {status}"
    media_type = response["Content-Type"].partition(";")[0]
    assert media_type in described.get("content", {}), f"{route} does not declare {media_type}"
    if media_type == "application/json":
        schema = described["content"][media_type]["schema"]
        validator = Draft202012Validator({**schema, "components": document()["components"]})
        faults = [f"{e.json_path}: {e.message}" for e in validator.iter_errors(response.json())]
        assert not faults, f"{route} answers {status} otherwise than it declares: {faults[:3]}"

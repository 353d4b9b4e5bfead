"""The OpenAPI document is true. `Script` holds every answer in these tests to it."""

from collections import defaultdict

from ninja.openapi.schema import OpenAPISchema

from curation.api import api
from kbstore.models import DependentFile, Job
from tests.curation.api.conftest import Script
from tests.curation.api.description import operations

# For required parameters, by name. Any other gets the number 1.
VALUES = {"kb": "demo", "number": 3, "of": "c:storm", "term": "m:Painting", "instance": "c:storm"}


def requests_of(path, operation, values):
    """The least request, and one more for each choice of each parameter."""
    parameters = operation["parameters"]
    least = {p["name"]: values.get(p["name"], 1) for p in parameters if p.get("required")}
    in_path = {p["name"]: least.pop(p["name"]) for p in parameters if p["in"] == "path"}
    choices = [{p["name"]: c} for p in parameters for c in p["schema"].get("enum", [])]
    return [(path.format(**in_path), least | choice) for choice in [{}, *choices]]


def test_every_route_that_reads_answers_as_it_declares(script, demo, cast):
    oil = {"subject": "c:storm", "predicate": "a", "object": "m:OilPainting", "decision": "accept"}
    script("root").send("decisions", {"decisions": [oil]})
    job = Job.objects.create(kb=demo, author=cast["root"], kind=Job.Kind.UPGRADE)
    DependentFile.objects.create(kb=demo, name=1, kind="query", content=b"ASK {}")
    root, answered = script("root"), set()
    for method, path, operation in operations():
        for address, query in requests_of(path, operation, {**VALUES, "job": job.pk}):
            if method == "GET":
                response = root.get(address, query)
                response.getvalue()
                assert response.status_code == 200, (address, query, response.content)
                answered.add(path)
    assert {"/api/kbs", "/api/kbs/{kb}/export", "/api/jobs/{job}"} < answered


def test_every_route_refuses_as_it_declares(script):
    for method, path, operation in operations():
        address, _ = requests_of(path, operation, VALUES)[0]
        assert Script().generic(method, address).status_code == 401
        for person in ("outsider", "viewer", "root"):
            assert (
                script(person).generic(method, address, "[]", "application/json").status_code < 500
            )


def test_every_route_declares_the_content_of_its_answer():
    for _, path, operation in operations():
        for status, response in operation["responses"].items():
            assert response.get("content") or status == "204", (path, status)


def test_no_two_schemas_have_one_name(monkeypatch):
    """django-ninja would silently keep only the last."""
    shapes, add = defaultdict(list), OpenAPISchema.add_schema_definitions

    def add_and_remember(self, definitions):
        for name, shape in definitions.items():
            if shape not in shapes[name]:
                shapes[name].append(shape)
        add(self, definitions)

    monkeypatch.setattr(OpenAPISchema, "add_schema_definitions", add_and_remember)
    api.get_openapi_schema(path_prefix="/api/")
    assert "JobState" in shapes
    assert [name for name, found in shapes.items() if len(found) > 1] == []

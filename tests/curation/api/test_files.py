"""Uploads, the jobs that read them, and downloads."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curation.demo import COLLECTION, FIRST_VERSION, NEXT_VERSION
from kbstore.models import Job
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import item, museum


def file(path):
    return SimpleUploadedFile(path.name, path.read_bytes())


def text(name, content):
    return SimpleUploadedFile(name, content.encode())


@pytest.fixture
def upload(script, run_jobs):
    """Sends a form, lets a worker run, and returns the job as the API reports it."""
    root = script("root")

    def send(path, **form):
        response = root.post(path, form)
        assert (response.status_code, response.json().get("status")) == (202, "queued")
        run_jobs()
        return root.ask(f"/api/jobs/{response.json()['id']}")

    return send


def uses(kb, name):
    return any(triple[2] == museum(name) for triple in stores.triples(kb))


def test_a_knowledge_base_is_created(upload, script):
    job = upload("/api/kbs", name="new", schema=file(FIRST_VERSION), data=file(COLLECTION))
    assert (job["status"], job["kb"], job["result"]) == ("done", "new", {"changeset": 1})
    assert script("root").ask("/api/kbs/new")["triples"] == script("root").ask("")["triples"]


def test_a_version_is_tried_and_then_applied_with_the_proposed_plan(upload, demo):
    before = stores.whole(demo)
    tried = upload("versions", schema=file(NEXT_VERSION), plan="auto", dry_run="true")
    assert tried["result"]["preview"]
    assert stores.whole(demo) == before
    assert upload("versions", schema=file(NEXT_VERSION), plan="auto")["result"] == {"changeset": 3}
    assert uses(demo, "Organization")


def test_a_version_is_applied_with_a_table(upload, demo):
    table = text("plan.tsv", "action\told\tnew\ngeneralize\tm:Curio\tm:Object\n")
    assert upload("versions", schema=file(NEXT_VERSION), plan_table=table)["status"] == "done"
    assert (uses(demo, "Curio"), uses(demo, "Organisation")) == (False, True)


def test_data_is_added_with_a_copy_of_its_context(upload, demo):
    url = "https://harbour.example/context"
    document = f'{{"@context": "{url}", "@id": "{item("new")[1:-1]}", "@type": "Painting"}}'
    failed = upload("data", data=text("new.jsonld", document))
    assert (failed["status"], failed["result"]) == ("failed", {"missing_context": url})
    context = text("context.json", '{"@context": {"@vocab": "https://harbour.example/ontology#"}}')
    upload("data", data=text("new.jsonld", document), context_url=url, context=context)
    assert (item("new"), RDF.type, museum("Painting")) in stores.triples(demo)


def test_a_queued_job_can_be_cancelled_but_not_one_that_ended(script):
    admin = script("admin")
    path = f"/api/jobs/{admin.post('versions', {'schema': file(NEXT_VERSION)}).json()['id']}"
    assert admin.send(f"{path}/cancel", {})["status"] == "cancelled"
    Job.objects.update(status=Job.Status.DONE)
    admin.send(f"{path}/cancel", {}, 409)
    admin.ask(f"/api/jobs/{'9' * 30}", 404)


@pytest.mark.parametrize(
    ("path", "form", "field"),
    [
        ("versions", {"schema": "not a file"}, "schema"),
        ("versions", {"plan": "yes"}, "plan"),
        ("versions", {"plan": text("plan.tsv", "")}, "plan"),
        ("versions", {"dryrun": "true"}, "dryrun"),
        ("versions?dry_run=true", {}, "dry_run"),
        ("versions", {"reason": "\0"}, "reason"),
        ("versions", {"context_url": "https://harbour.example/context"}, "context"),
        ("/api/kbs", {"name": "a b", "data": text("d.ttl", "")}, "name"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_upload_starts_no_job(script, path, form, field):
    response = script("root").post(path, {"schema": file(NEXT_VERSION), **form})
    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)
    assert not Job.objects.exists()


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ("export", {}),
        ("export", {"format": "ttl", "at": 2}),
        ("export", {"inferred": True}),
        ("patch", {"since": 2}),
        ("patch", {"since": 1, "format": "rdf-patch"}),
    ],
    ids=str,
)
def test_a_download_is_what_the_command_prints(script, cli, demo, route, options):
    stores.decide(demo, "accept", (item("storm"), RDF.type, museum("OilPainting")))
    flags = [f"--{name}" + f"={value}" * (value is not True) for name, value in options.items()]
    printed = cli("kb", route, "demo", *flags).stdout_bytes
    assert script("viewer").get(route, options).getvalue() == printed


@pytest.mark.parametrize(("route", "field"), [("export", "at"), ("patch", "since")])
def test_an_unknown_changeset_is_named(script, route, field):
    assert script("viewer").ask(route, 422, **{field: 99})["errors"][0]["field"] == field

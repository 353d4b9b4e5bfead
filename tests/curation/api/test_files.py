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
        ("versions", {"reason": "a" * 2001}, "reason"),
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


def test_a_dry_runs_fingerprint_holds_an_upload_to_it(upload, demo):
    export = COLLECTION.read_text().replace("Net menders", "Menders")
    for path, form, difference in (
        ("data", lambda: {"data": text("all.ttl", export), "replace": "true"}, "It would remove"),
        ("versions", lambda: {"schema": file(NEXT_VERSION)}, "on retired terms"),
    ):
        shown = upload(path, **form(), dry_run="true")["result"]["fingerprint"]
        upload("data", data=text("more.nt", f"{item(path)} {RDF.type} {museum('Curio')} ."))
        before = stores.whole(demo)
        refused = upload(path, **form(), fingerprint=shown)
        assert (refused["status"], stores.whole(demo)) == ("failed", before)
        assert difference in refused["result"]["differences"][0]
        agreed = upload(path, **form(), fingerprint=refused["result"]["fingerprint"])
        assert "changeset" in agreed["result"]


def test_an_upload_with_the_same_key_starts_one_job(script):
    admin, key = script("admin"), {"Idempotency-Key": "spring"}
    sent = [admin.post("versions", {"schema": file(NEXT_VERSION)}, headers=key) for _ in range(2)]
    assert [each.json()["id"] for each in sent] == [Job.objects.get().pk] * 2
    assert admin.post("versions", {"schema": file(FIRST_VERSION)}, headers=key).status_code == 422


def test_swapped_files_are_refused_or_warned_of(upload):
    def create(**more):
        return upload(
            "/api/kbs", name="new", schema=file(COLLECTION), data=file(FIRST_VERSION), **more
        )

    refused, warned = create(strict="true"), create()
    assert (refused["status"], warned["status"]) == ("failed", "done")
    assert "seem to be swapped" in refused["error"]
    assert warned["result"]["warnings"] == [refused["error"]]


def test_a_patch_is_held_to_its_dry_run_and_answers_a_repeat_alike(script):
    def send(name, **more):
        patch = text("patch", f"A {item(name)} {RDF.type} {museum('Curio')} .")
        return admin.post("patches", {"patch": patch, **more}, headers={"Idempotency-Key": name})

    admin = script("admin")
    shown = send("shell", dry_run="true").json()["fingerprint"]
    assert send("coral", fingerprint=shown).status_code == 409
    first, repeat = (send("shell", fingerprint=shown).json() for _ in range(2))
    assert (first["changeset"], first) == (3, repeat)

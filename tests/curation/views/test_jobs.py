"""Long changes are jobs, a repeat makes no second job, and its owner learns how each one ended."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from kbstore.jobs import queue
from kbstore.models import Job, KnowledgeBase, Membership
from kbstore.services.team import tokens
from tests import stores
from tests.forms import form_with, text_of
from tests.turtle import dataset, triple

pytestmark = pytest.mark.usefixtures("run_jobs")

GOOD = b"<urn:new> a <urn:Thing> ."
PATCH = "".join(f'A <urn:thing:{n}> <urn:note> "{"x" * 500}" .\n' for n in range(300)).encode()


def file(content, name="new.ttl"):
    return SimpleUploadedFile(name, content)


def load(client, content=GOOD):
    return form_with(client.get("/kb/demo/data"), "Preview").send(data=file(content))


@pytest.fixture
def admin(signed_in):
    return signed_in("admin")


@pytest.fixture
def script(cast):
    return Client(headers={"Authorization": f"Bearer {tokens.issue(cast['root'], 'tests')}"})


@pytest.fixture
def much_in_the_way(cast):
    """A knowledge base whose changeset 2, an upgrade, has 60 decisions after it."""
    works = "".join(f":w{n} a :Work ." for n in range(60))
    kb = stores.create(dataset(":Work a owl:Class ."), dataset(works))
    Membership.objects.create(kb=kb, user=cast["admin"], role="admin")
    before = stores.whole(kb)
    stores.upgrade(kb, dataset(":Print rdfs:subClassOf :Work ."))
    for n in range(60):
        stores.decide(kb, "accept", triple(f":w{n} a :Print"))
    return kb, before


def test_a_form_that_is_sent_twice_makes_one_job(admin, run_jobs):
    form = form_with(admin.get("/kb/demo/data"), "Preview")
    first = form.send(data=file(GOOD))
    assert form.send(data=file(GOOD)).url == first.url
    run_jobs()
    assert form.send(data=file(GOOD)).url == first.url
    assert Job.objects.count() == 1
    assert form.send(data=file(GOOD + b"\n")).url != first.url


def test_a_script_that_repeats_an_unfinished_upload_gets_the_same_job(script, run_jobs):
    def upload(**headers):
        return script.post("/api/kbs/demo/data", {"data": file(GOOD)}, headers=headers).json()["id"]

    first = upload()
    assert upload() == first
    run_jobs()
    keyed = upload(**{"Idempotency-Key": "k"})
    run_jobs()
    assert first != keyed == upload(**{"Idempotency-Key": "k"})


def test_a_failure_is_said_on_every_page_of_its_owner_until_dismissed(admin, signed_in, run_jobs):
    load(admin, b"<urn:new> a")
    assert 'hx-get="/jobs/notices' in admin.get("/kb/demo/history").text
    job = run_jobs()
    for path in ("/", "/kb/demo/curate", "/jobs/notices"):
        assert "has stopped, and changed nothing. new.ttl, line 1" in text_of(admin.get(path))
    assert "has stopped" not in signed_in("root").get("/kb/demo/").text
    assert signed_in("root").post(f"/jobs/{job.pk}/dismiss").status_code == 404
    admin.post(f"/jobs/{job.pk}/dismiss")
    assert "has stopped" not in admin.get("/").text


def test_a_finished_job_is_announced_until_its_result_was_seen(admin, run_jobs):
    load(admin)
    job = run_jobs()
    assert "has made its preview. Nothing has changed yet." in text_of(admin.get("/"))
    form_with(admin.get(f"/jobs/{job.pk}", follow=True), "Add the data").send()
    address = f"/jobs/{run_jobs().pk}"
    assert "has finished. See the result" in text_of(admin.get("/"))
    assert "notice success" in admin.get(address, follow=True).text
    assert "notice success" not in admin.get(address, follow=True).text
    assert "has finished" not in admin.get("/").text


def test_a_silent_worker_and_a_new_start_are_said_wherever_the_owner_is(admin):
    address = load(admin).url
    Job.objects.update(status="running", attempt=1, heartbeat=timezone.now() - timedelta(seconds=9))
    assert "Its worker has not reported for" in admin.get(address).text
    assert "has not been heard from" in admin.get("/").text
    Job.objects.update(heartbeat=timezone.now() - timedelta(hours=1))
    queue.sweep()
    for path in (address, "/"):
        assert "was interrupted" in admin.get(path).text


def test_only_a_job_that_committed_is_said_to_have_finished(admin, run_jobs):
    def cancelled(address):
        return text_of(admin.post(f"{address}/cancel", follow=True))

    address = load(admin).url
    for _ in range(2):
        assert "It was cancelled" in (text := cancelled(address))
        assert "finished" not in text
    address = load(admin, b"<urn:new> a").url
    run_jobs()
    assert "finished" not in cancelled(address)
    address = load(admin).url
    run_jobs()
    assert "It had finished before it could be cancelled" in cancelled(address)


def test_a_cancelled_job_starts_again_with_its_files(admin, run_jobs):
    page = admin.post(f"{load(admin).url}/cancel", follow=True)
    again = form_with(page, "Start it again")
    assert again.send().url == again.send().url
    assert "new.ttl" in admin.get(f"/jobs/{run_jobs().pk}", follow=True).text


def test_a_rollback_with_much_in_its_way_is_a_job(much_in_the_way, admin, run_jobs):
    kb, before = much_in_the_way
    form = form_with(admin.get("/kb/test/history/2/rollback"), "Undo all 61 together")
    started = form.send(reason="The wrong version")
    assert (started.url, kb.changesets.count()) == (f"/jobs/{Job.objects.get().pk}", 62)
    assert run_jobs().stage == "Undid 61 of 61 changes"
    assert "It also undid 60 later changes" in admin.get(started.url, follow=True).text
    assert stores.whole(kb) == before
    assert kb.changesets.latest("id").reason == "The wrong version"
    assert form.send(reason="The wrong version").url == started.url


def test_a_queued_rollback_takes_no_work_that_came_after_it(much_in_the_way, admin, run_jobs):
    kb, _ = much_in_the_way
    form_with(admin.get("/kb/test/history/2/rollback"), "Undo all 61 together").send()
    form_with(admin.get("/kb/test/history/62/rollback"), "Undo").send()
    before = stores.whole(kb)
    assert "has changed since it was shown" in run_jobs().error
    assert stores.whole(kb) == before


def test_a_large_patch_is_checked_and_applied_by_jobs(demo, admin, run_jobs):
    before = stores.triples(demo)
    started = form_with(admin.get("/kb/demo/history/patch"), "Check").send(patch=file(PATCH, "p"))
    run_jobs()
    checked = admin.get(started.url, follow=True)
    assert "The patch fits: 300 statements added" in checked.text
    started = form_with(checked, "Apply").send(reason="From the other copy")
    assert stores.triples(demo) == before
    run_jobs()
    assert "From the other copy" in admin.get(started.url, follow=True).text
    assert len(stores.triples(demo) - before) == 300


def test_scripts_get_the_result_at_once_unless_they_ask_for_a_job(
    much_in_the_way, script, run_jobs
):
    kb, before = much_in_the_way
    answer = script.post("/api/kbs/test/patches", {"patch": file(PATCH), "dry_run": True})
    assert (answer.status_code, answer.json()["added"]) == (200, 300)
    answer = script.post("/api/kbs/test/patches", {"patch": file(PATCH), "as_job": True})
    assert (answer.status_code, run_jobs().result) == (202, {"changeset": 63})
    route = "/api/kbs/test/log/2/rollback"
    wish = {"fingerprint": script.get(route).json()["fingerprint"], "as_job": True}
    assert script.post(route, wish, "application/json").status_code == 202
    assert run_jobs().result["changeset"] == 124
    assert stores.triples(kb) == before[0] | stores.triples(kb, at=63) - stores.triples(kb, at=62)


def test_deleting_a_large_knowledge_base_is_a_job(signed_in, run_jobs):
    notes = {(f"<urn:thing:{n % 50}>", "<urn:note>", f'"{n}"') for n in range(20_001)}
    stores.create(dataset(":A a owl:Class ."), notes)
    root = signed_in("root")
    started = root.post("/kb/test/settings/delete", {"name": "test"})
    assert KnowledgeBase.objects.filter(name="test").exists()
    run_jobs()
    assert "Deleted test." in root.get(started.url, follow=True).text
    assert [kb.name for kb in KnowledgeBase.objects.all()] == ["demo"]

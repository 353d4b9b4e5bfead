"""Jobs can be cancelled, outlive their worker and their broker, and never apply twice."""

import socket
import subprocess
from datetime import timedelta
from io import BytesIO
from shutil import which

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from kbstore.jobs import queue, runner
from kbstore.jobs.attempt import Attempt
from kbstore.models import Job, Upload
from narrower.errors import Conflict
from narrower.rdf.reading import read
from tests import stores
from tests.kbstore.jobs.remote import Remote
from tests.servers import Installation, wait_for
from tests.turtle import dataset, triple

MORE = "<http://example.org/y> a <http://example.org/A> ."


@pytest.fixture
def kb(run_jobs):
    return stores.create(dataset(":A a owl:Class ."), dataset(":x a :A ."))


@pytest.fixture
def submit(kb):
    author = User.objects.create_superuser("root")

    def submit_load(content=MORE, files_of=None, **arguments):
        files = [] if files_of else [queue.Attachment("data", "more", BytesIO(content.encode()))]
        arguments = {"assume": "specific", "replace": False, "dry_run": False} | arguments
        return queue.submit(Job.Kind.ADD, author, kb, arguments, files, files_of=files_of)

    return submit_load


@pytest.fixture
def meanwhile(monkeypatch):
    """Has something happen once, when a worker has read its files and has yet to write."""

    def arrange(event):
        events, read_files = [event], Attempt.read

        def read_and_wait(*arguments):
            files = read_files(*arguments)
            if events:
                events.pop()()
            return files

        # Without its heartbeat the worker notices nothing, so only its claim can stop it.
        monkeypatch.setattr(Attempt, "_beat", lambda *_: None)
        monkeypatch.setattr("kbstore.jobs.attempt.read_isolated", read)
        monkeypatch.setattr(Attempt, "read", read_and_wait)

    return arrange


def fall_silent(**fields):
    Job.objects.update(heartbeat=timezone.now() - timedelta(hours=1), **fields)
    queue.sweep()


def test_a_repeated_message_changes_nothing(kb, submit, run_jobs):
    job = submit()
    assert run_jobs().result == {"changeset": 2}
    runner.run(job.pk)
    assert Job.objects.get().attempt == 1
    assert triple(":y a :A") in stores.triples(kb)
    assert not Upload.objects.exists()
    assert not queue.cancel(job)


def test_cancelling_a_queued_job(kb, submit):
    job = submit()
    assert queue.cancel(job)
    runner.run(job.pk)
    assert (Job.objects.get().status, kb.changesets.count()) == ("cancelled", 1)


def test_cancelling_a_running_job(kb, submit, run_jobs, meanwhile):
    job, before = submit(), stores.whole(kb)
    meanwhile(lambda: queue.cancel(job))
    assert run_jobs().status == "cancelled"
    assert stores.whole(kb) == before


def test_a_cancelled_job_stops_working(submit, run_jobs, monkeypatch):
    def endless(attempt):
        queue.cancel(attempt.job)
        wait_for(lambda: attempt.progress("Working", 0.5))

    submit()
    monkeypatch.setitem(runner.WORK, Job.Kind.ADD, endless)
    assert (run_jobs().status, Job.objects.get().error) == ("cancelled", "")


def test_a_worker_that_was_taken_for_dead_cannot_write(kb, submit, run_jobs, meanwhile):
    submit()
    meanwhile(fall_silent)
    assert (run_jobs().status, kb.changesets.count()) == ("queued", 1)
    job = run_jobs()
    assert (job.status, job.attempt, kb.changesets.count()) == ("done", 2, 2)


def test_only_silent_jobs_are_requeued_and_not_for_ever(submit):
    submit()
    Job.objects.update(status="running", attempt=1)
    queue.sweep()
    assert Job.objects.get().status == "running"
    fall_silent(attempt=queue.MOST_ATTEMPTS)
    assert "Its worker died" in Job.objects.get(status="failed").error


def test_a_failure_names_its_cause_and_changes_nothing(kb, submit, run_jobs):
    before = stores.whole(kb)
    submit(f"{MORE}\n<http://example.org/z> a", replace=True)
    assert "more, line 2" in run_jobs().error
    assert stores.whole(kb) == before


def test_a_crash_while_writing_changes_nothing(kb, submit, run_jobs, meanwhile, monkeypatch):
    before = stores.whole(kb)
    submit()
    meanwhile(lambda: monkeypatch.setattr(Attempt, "finish", lambda *_, **__: 1 / 0))
    assert "ZeroDivisionError" in run_jobs().error
    assert stores.whole(kb) == before


def test_a_missing_context_is_named_and_can_be_supplied(kb, submit, run_jobs, client):
    address = "https://example.org/context"
    job = submit(f'{{"@context": "{address}", "@id": "http://example.org/y", "@type": "A"}}')
    assert address in run_jobs().error
    client.force_login(job.author)
    assert "Try again with it" in client.get(f"/jobs/{job.pk}").text
    context = BytesIO(b'{"@context": {"@vocab": "http://example.org/"}}')
    client.post(f"/jobs/{job.pk}/context", {"context": context})
    assert run_jobs().status == "done"
    assert triple(":y a :A") in stores.triples(kb)


def test_files_pass_to_one_job_only_and_expire(submit):
    preview = submit(dry_run=True)
    assert submit(files_of=preview) == submit(files_of=preview)
    with pytest.raises(Conflict, match="used already"):
        submit(files_of=preview, replace=True)
    fall_silent(created=timezone.now() - timedelta(days=8))
    assert (Job.objects.count(), Upload.objects.count()) == (2, 1)
    fall_silent(status="failed")
    assert not Upload.objects.exists()


@pytest.mark.slow
@pytest.mark.skipif(not which("redis-server"), reason="Redis is not installed")
def test_with_redis_down_pages_answer_and_jobs_wait(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {"redis_url": f"redis://127.0.0.1:{port}/0", "NARROWER_JOB_SILENCE_SECONDS": "4"}
    with Installation(tmp_path, **settings) as site:

        def start_redis():
            command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
            options = {"cwd": tmp_path, "stdout": subprocess.DEVNULL, "start_new_session": True}
            site.processes.append(subprocess.Popen(command, **options))
            return site.processes[-1]

        redis, api = start_redis(), Remote(site)
        site.serve("--demo")
        api.finish(api.upload("/kbs/demo/data", {"data": MORE}))
        site.kill(redis)
        job = api.upload("/kbs/demo/data", {"data": MORE.replace("/y", "/z")})
        suggestion = dict(zip(("subject", "predicate", "object"), triple(":y a :A"), strict=True))
        assert api.call("/kbs/demo/decisions", {"decisions": [suggestion | {"decision": "accept"}]})
        # The worker's sweep has now failed to reach the broker too.
        wait_for(lambda: site.logs().count(f"Job {job} waits") > 1)
        assert (api.status(job), api.call("/kbs/demo")["changeset"]) == ("queued", 3)
        start_redis()
        api.finish(job)
        assert api.call("/kbs/demo")["changeset"] == 4

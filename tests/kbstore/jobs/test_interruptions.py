"""A job is cancelled, or loses its database, at any point, and its page then tells the truth."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from io import BytesIO

import pytest
from django.db import connection
from django.utils import timezone

from kbstore.jobs import queue, runner
from kbstore.models import Job
from kbstore.storage.transaction import writing
from tests import stores
from tests.forms import form_with, text_of
from tests.outages import (
    closing_connection,
    drop_connections,
    full_database,
    in_thread,
    long_change,
)
from tests.servers import DATABASE_URL, needs_postgresql, wait_for
from tests.turtle import dataset

pytestmark = pytest.mark.usefixtures("run_jobs")

HEAD = "@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."
FIRST = ":Painting rdfs:subClassOf :Work ."
SECOND = ":Painting rdfs:subClassOf :Artwork . :Print rdfs:subClassOf :Artwork ."
ROUNDS = 12
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000000000)"


def works(first):
    return " ".join(f':w{n} a :Work ; rdfs:label "No. {n}" .' for n in range(first, first + 40))


@pytest.fixture(autouse=True)
def reading_in_process(monkeypatch):
    """Starting a child for each file would take most of these tests' time."""
    from narrower.rdf.reading import read

    monkeypatch.setattr("kbstore.jobs.attempt.read_isolated", read)


@pytest.fixture
def root(signed_in):
    return signed_in("root")


@pytest.fixture
def start(cast):
    """Makes a knowledge base, and queues a fresh export or an upgrade with a plan for it."""

    def start_job(work):
        kb = stores.create(dataset(FIRST), dataset(works(0)), f"kb{Job.objects.count()}", "open")
        kind, arguments = Job.Kind.ADD, {"assume": "open", "replace": True, "dry_run": False}
        files = {"data": HEAD + works(20)}
        if work == "upgrade":
            plan = "action\told\tnew\nrename\t:Work\t:Artwork\n"
            kind, arguments, files = Job.Kind.UPGRADE, {}, {"schema": HEAD + SECOND, "plan": plan}
        attached = [queue.Attachment(n, n, BytesIO(text.encode())) for n, text in files.items()]
        return queue.submit(kind, cast["root"], kb, arguments, attached)

    return start_job


def run_with(job, at_statement):
    """Run the job, calling that before each of its statements with all of them so far."""
    statements = []

    def watch(execute, sql, params, *rest):
        statements.append((str(sql), params))
        at_statement(statements)
        return execute(sql, params, *rest)

    with connection.execute_wrapper(watch):
        runner.run(job.pk)
    return statements


def is_marking_done(statement):
    sql, params = statement
    return sql.startswith('UPDATE "kbstore_job"') and "done" in params


def points_of(statements, seed):
    """Some at random, and all from just before the job marks itself done."""
    end = next(n for n, statement in enumerate(statements, 1) if is_marking_done(statement))
    return [*random.Random(seed).sample(range(1, end), ROUNDS), *range(end, len(statements) + 1)]


def cancelled_at(point, job, client):
    """Press Cancel before that statement of the job. Returns the text of the page that follows."""
    pressing = []

    def press():
        return text_of(client.post(f"/jobs/{job.pk}/cancel", follow=True))

    def at_statement(statements):
        if len(statements) == point:
            pressing.append(pool.submit(closing_connection, press))
            # On PostgreSQL a cancel waits for the commit, once the job has marked itself done.
            is_late = any(map(is_marking_done, statements[:-1]))
            answered = not wait(pressing, 1 if is_late else 20).not_done
            pressing.append(answered or is_late)

    with ThreadPoolExecutor(1) as pool:
        run_with(job, at_statement)
    assert pressing[1], "the cancel waited for the job"
    return pressing[0].result()


@pytest.mark.slow
@pytest.mark.parametrize("work", ["load", "upgrade"])
def test_cancelled_means_unchanged_and_finished_means_committed(work, start, root):
    calm = start(work)
    before, statements = stores.whole(calm.kb), run_with(calm, lambda _: None)
    after, endings = stores.whole(calm.kb), Counter()
    assert before != after
    for point in points_of(statements, seed=work):
        job = start(work)
        said = cancelled_at(point, job, root)
        job.refresh_from_db()
        cancelled = "It was cancelled" in said
        assert cancelled != ("It had finished" in said or "too late to cancel" in said), said
        ending = ("cancelled", before, 1) if cancelled else ("done", after, 2)
        assert (job.status, stores.whole(job.kb), job.kb.changesets.count()) == ending, point
        stores.assert_consistent(job.kb)
        endings[job.status] += 1
    assert endings["cancelled"] > ROUNDS
    assert endings["done"] > 0


def test_the_bar_moves_and_cancel_ends_a_statement_while_the_job_writes(start, root, monkeypatch):
    def write_for_ever(attempt):
        with writing(attempt.kb, attempt.caller(), exclusive=True), connection.cursor() as cursor:
            attempt.progress("Writing for ever", 0.25)
            cursor.execute(f"{ENDLESS} SELECT count(*) FROM n")

    def follow_and_cancel():
        try:
            wait_for(lambda: "Writing for ever" in root.get(f"/jobs/{job.pk}").text, 20)
            assert 'value="0.250"' in root.get(f"/jobs/{job.pk}").text
            return root.post(f"/jobs/{job.pk}/cancel", follow=True).text
        except AssertionError:
            if connection.vendor == "sqlite":
                working.interrupt()
            raise

    job, working = start("load"), connection.connection
    monkeypatch.setitem(runner.WORK, Job.Kind.ADD, write_for_ever)
    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(closing_connection, follow_and_cancel)
        runner.run(job.pk)
    assert "It was cancelled" in following.result()
    assert Job.objects.get().status == "cancelled"


def test_a_queued_job_is_cancelled_while_another_change_holds_the_lock(start, root):
    job = start("load")
    with long_change(job.kb) as still_held:
        assert "It was cancelled" in root.post(f"/jobs/{job.pk}/cancel", follow=True).text
        assert "was cancelled" not in root.get("/").text
        assert still_held()
    runner.run(job.pk)
    assert (Job.objects.get().status, job.kb.changesets.count()) == ("cancelled", 1)


@pytest.mark.slow
def test_a_job_that_holds_the_lock_for_long_is_not_taken_for_dead(start, settings, monkeypatch):
    def write_slowly(attempt):
        with writing(attempt.kb, attempt.caller(), exclusive=True):
            wait_for(lambda: (timezone.now() - attempt.job.created).total_seconds() > 4)
            in_thread(queue.sweep)
            attempt.finish({})

    job, settings.JOB_SILENCE_SECONDS = start("load"), 3
    monkeypatch.setitem(runner.WORK, Job.Kind.ADD, write_slowly)
    runner.run(job.pk)
    assert Job.objects.values_list("status", "attempt").get() == ("done", 1)


@pytest.mark.slow
@needs_postgresql
@pytest.mark.parametrize("work", ["load", "upgrade"])
def test_a_job_that_loses_its_connection_is_tried_again_and_applies_once(work, start):
    calm = start(work)
    statements, after = run_with(calm, lambda _: None), stores.whole(calm.kb)
    claimed = next(n for n, (sql, _) in enumerate(statements, 1) if sql.startswith("UPDATE"))
    for point in (point for point in points_of(statements, seed=work) if point > claimed):
        job = start(work)
        run_with(job, lambda so_far, point=point: len(so_far) == point and drop_connections())
        assert Job.objects.get(pk=job.pk).status == "queued", point
        runner.run(job.pk)
        assert Job.objects.get(pk=job.pk).status == "done"
        assert (stores.whole(job.kb), job.kb.changesets.count()) == (after, 2)


@needs_postgresql
def test_a_heartbeat_that_loses_its_connection_comes_back(start, monkeypatch):
    def lose_connections(attempt):
        for stage in ("Before", "After"):
            attempt.progress(stage, 0.5)
            wait_for(Job.objects.filter(stage=stage).exists, 20)
            drop_connections()
            connection.close()
        attempt.finish({})

    job = start("load")
    monkeypatch.setitem(runner.WORK, Job.Kind.ADD, lose_connections)
    runner.run(job.pk)
    assert Job.objects.values_list("status", "attempt").get() == ("done", 1)


@pytest.mark.skipif(bool(DATABASE_URL), reason="Only SQLite's file can be given a limit")
def test_a_job_that_fills_the_disk_says_so_and_can_be_started_again(demo, cast, root, run_jobs):
    many = "".join(f"<urn:thing:{n}> a <urn:Thing> .\n" for n in range(5_000)).encode()
    arguments = {"assume": "specific", "replace": False, "dry_run": False}
    files = [queue.Attachment("data", "many.ttl", BytesIO(many))]
    job, before = (
        queue.submit(Job.Kind.ADD, cast["root"], demo, arguments, files),
        stores.whole(demo),
    )
    with full_database():
        runner.run(job.pk)
    page = root.get(f"/jobs/{job.pk}")
    assert "The disk that Narrower writes to is full" in page.text
    assert stores.whole(demo) == before
    form_with(page, "Start it again").send()
    assert run_jobs().status == "done"

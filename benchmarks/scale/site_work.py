"""What the site and its worker do, as a command. It runs as a script, in any checkout's Python."""

# ruff: noqa: E402
import re
import sys
from dataclasses import replace
from pathlib import Path
from time import perf_counter

from curation.cli.store import open_store

open_store()

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from curation import celery  # noqa: F401
from kbstore.jobs import runner
from kbstore.jobs.queue import Attachment, submit
from kbstore.models import Job, KnowledgeBase
from kbstore.queries.instances import search as instances
from kbstore.queries.knowledge_bases import named
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.selections import matching

try:
    from kbstore.queries import reading
except ImportError:  # Release 0.1.0 has it elsewhere.
    from kbstore.storage.reading import reading


def review(kb: KnowledgeBase, new: str) -> None:
    """The job that follows the upload of a version: its diff, a proposed plan and its preview."""
    with Path(new).open("rb") as file:
        job = submit(Job.Kind.REVIEW, _admin(), kb, {}, [Attachment("schema", new, file)])
    runner.run(job.pk)
    job.refresh_from_db()
    assert job.status == Job.Status.DONE, job.error


def upgrade(kb: KnowledgeBase, new: str) -> None:
    """An admin's whole way: the upload and review, the changes, plan and preview, and Apply."""
    client = Client(SERVER_NAME="localhost")
    client.force_login(_admin())
    pages, head = f"/kb/{kb.name}/ontology", kb.head

    def submitted(path: str, fields: dict[str, object]) -> None:
        assert client.post(f"{pages}{path}", fields).status_code == 302
        for job in Job.objects.filter(status=Job.Status.QUEUED):
            runner.run(job.pk)

    with Path(new).open("rb") as file:
        submitted("", {"schema": file})
    shown = [client.get(f"{pages}/upgrade/{step}") for step in ("changes", "plan", "preview")]
    assert {page.status_code for page in shown} == {200}
    form = shown[-1].text.partition("/upgrade/apply")[2].partition("</form>")[0]
    submitted("/upgrade/apply", dict(re.findall(r'name="(\w+)" value="([^"]*)"', form)))
    kb.refresh_from_db()
    assert kb.head == head + 1


def rewritten(kb: KnowledgeBase) -> None:
    """Print how many statements the newest changeset removed."""
    print(kb.changesets.latest("id").removed)


def search(kb: KnowledgeBase, word: str) -> None:
    """Look for a word at both ends of each question's links, in the queue, and among instances.

    It prints the rows found and the seconds taken, which leave out starting up.
    """
    with reading(kb) as store:
        # Release 0.1.0 calls them questions.
        possible_terms = vars(queue).get("questions") or queue.possible_terms
        questions = [queue.selection_of(each) for each in possible_terms(store)]
        start = perf_counter()
        ends = [
            replace(each, **{end: word}) for each in questions for end in ("text", "other_text")
        ]
        found = sum(matching(store, selection).count() for selection in ends)
        found += sum(rows.count() for rows in queue.open_instances(store, word))
        found += len(instances.search(store, word, None, 0, 25).rows)
        print(found, perf_counter() - start)


def vacuum(kb: KnowledgeBase) -> None:
    """What PostgreSQL does by itself within minutes of an import. It changes the query plans."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")


def _admin() -> User:
    return User.objects.filter(username="root").first() or User.objects.create_superuser("root")


if __name__ == "__main__":
    globals()[sys.argv[1]](named(sys.argv[2]), *sys.argv[3:])

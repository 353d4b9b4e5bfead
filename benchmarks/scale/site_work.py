"""What the site and its worker do, as a command. It runs as a script, in any checkout's Python."""

# ruff: noqa: E402
import sys
from pathlib import Path

from curation.cli.store import open_store

open_store()

from curation import celery  # noqa: F401
from kbstore.jobs import runner
from kbstore.jobs.queue import Attachment, submit
from kbstore.models import Job, KnowledgeBase
from kbstore.queries.knowledge_bases import named
from kbstore.services import accounts


def review(kb: KnowledgeBase, new: str) -> None:
    """The job that follows the upload of a version: its diff, a proposed plan and its preview."""
    with Path(new).open("rb") as file:
        author = accounts.found_or_created("admin")
        job = submit(Job.Kind.REVIEW, author, kb, {}, [Attachment("schema", new, file)])
    runner.run(job.pk)
    job.refresh_from_db()
    assert job.status == Job.Status.DONE, job.error


if __name__ == "__main__":
    globals()[sys.argv[1]](named(sys.argv[2]), *sys.argv[3:])

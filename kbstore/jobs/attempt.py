"""One worker's go at one job."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from threading import Event, Thread
from typing import Any

from django.db import Error, connection, transaction

from kbstore.caller import Caller
from kbstore.db.interrupting import interruptible
from kbstore.db.locks import consistent_reads
from kbstore.files import Files
from kbstore.jobs import live
from kbstore.models import Changeset, Job, KnowledgeBase
from narrower.progress import part_of
from narrower.rdf.reading import NamedFile, read_each_isolated, read_isolated

_BEAT_SECONDS = 0.5


class Stopped(Exception):
    """The job was cancelled, or given to another worker."""


class Attempt:
    """A job as its work sees it: its arguments and files, and how to report and to finish."""

    def __init__(self, job: Job, folder: Path) -> None:
        self.job = job
        self.arguments: dict[str, Any] = job.arguments
        self._folder = folder
        self._row = live.claimed_row(job)
        self._stage, self._done = "Starting", 0.0
        self._stopped = Event()
        self.finished = False
        self.notes: dict[str, Any] = {}
        """What the result holds besides the changeset's number, such as warnings."""

    @property
    def kb(self) -> KnowledgeBase:
        assert self.job.kb is not None
        return self.job.kb

    @property
    def stopped(self) -> bool:
        """Whether the job is known to be cancelled, or given to another worker."""
        return self._stopped.is_set() and not self.finished

    def progress(self, stage: str, done: float) -> None:
        self._check()
        self._stage, self._done = stage, done

    def _check(self) -> None:
        if self.stopped:
            raise Stopped

    def caller(self, start: float = 0) -> Caller:
        """A `Caller` for the service that does the rest. Its changeset finishes the job."""
        author, reason = self.job.author, self.arguments.get("reason", "")
        progress = part_of(self.progress, start, 1)
        return Caller(author.username, author, reason, progress, self._finish_with)

    def _finish_with(self, changeset: Changeset) -> None:
        self.finish({"changeset": changeset.number, **self.notes}, kb=changeset.kb_id)

    def finish(self, result: dict[str, Any], *, keep_files: bool = False, **fields: Any) -> None:
        """Mark the job as done, or raise `Stopped` if it was cancelled or given away.

        Call it in the transaction that writes the job's work, so that the work never applies twice.
        """
        ended = {"status": Job.Status.DONE, "stage": self._stage, "progress": 1, "result": result}
        with transaction.atomic():
            if not keep_files:
                self.job.uploads.all().delete()
            if not self._row.update(**ended, **fields) or not live.begin_commit(self.job):
                raise Stopped
            self.finished = True

    def fail(self, error: str, result: dict[str, Any] | None = None) -> None:
        """End the job without a change. If it was cancelled first, it stays so."""
        with transaction.atomic():
            ended = {"stage": self._stage, "progress": self._done, "result": result or {}}
            if not live.record_if_cancelled(self.job):
                self._row.update(status=Job.Status.FAILED, error=error, **ended)

    def files(self, purpose: str) -> list[NamedFile]:
        return [file for its_purpose, file in self._uploads if its_purpose == purpose]

    def read(self, purpose: str, start: float, end: float) -> Files:
        """Parse the files in a process of their own, whose crash ends only this job."""
        files = self.files(purpose)
        dataset = read_isolated(*files, **self._reading(start, end))
        return Files([file.name for file in files], dataset)

    def read_ontology(self, purpose: str, start: float, end: float) -> Files:
        """Like `read`, but keep the files apart, so that each can later be replaced alone."""
        files = self.files(purpose)
        datasets = read_each_isolated(*files, **self._reading(start, end))
        return Files.named((file.name for file in files), datasets)

    def _reading(self, start: float, end: float) -> dict[str, Any]:
        return {
            "base": self.arguments.get("base") or None,
            "contexts": {url: file for url, file in self._uploads if ":" in url},
            "progress": part_of(self.progress, start, end),
        }

    @cached_property
    def _uploads(self) -> list[tuple[str, NamedFile]]:
        found = []
        for upload in self.job.uploads.order_by("id"):
            path = self._folder / str(upload.pk)
            # Behind a connection pooler, a cursor lasts only as long as its transaction.
            with consistent_reads(), path.open("wb") as file:
                chunks = upload.chunks.order_by("id").values_list("content", flat=True)
                file.writelines(chunks.iterator(chunk_size=1))
            found.append((upload.purpose, NamedFile(upload.name, path)))
        return found

    @contextmanager
    def heartbeat(self) -> Iterator[None]:
        """Report from another thread while the work goes on, and stop the work if it is cancelled.

        The work stops at its next statement or report of progress, or within a statement.
        """
        over = Event()
        with interruptible(self._check) as interrupt:
            thread = Thread(target=self._beat, args=(over, interrupt), daemon=True)
            thread.start()
            try:
                yield
            finally:
                over.set()
                thread.join()

    def _beat(self, over: Event, interrupt: Callable[[], None]) -> None:
        with ExitStack() as stack:
            stack.callback(connection.close)
            with suppress(sqlite3.Error):
                stack.enter_context(live.kept_open())
            while not over.is_set():
                try:
                    if not live.beat(self.job, self._stage, self._done):
                        self._stopped.set()
                except (Error, sqlite3.Error):
                    # The next beat connects anew.
                    connection.close()
                if self.stopped:
                    interrupt()
                over.wait(_BEAT_SECONDS)

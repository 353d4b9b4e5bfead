"""What changes about a job while it runs: its progress, its heartbeat, and a wish to cancel it.

On PostgreSQL all that is in the job's row. On SQLite the row cannot be written while the job
itself, or any other long change, holds the one write lock. So there it is kept in a small database
beside the store, which also decides between a cancel and a commit that come at the same moment:

- `cancel` sets a flag, which stays.
- `begin_commit` notes the attempt's number, unless the flag is set.

The job is cancelled if the flag is set and its present attempt has not begun to commit. The row
takes that status as soon as someone can write it.
"""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

from kbstore.db.waiting import if_free
from kbstore.models import Job

_TABLE = """
CREATE TABLE IF NOT EXISTS job (
    key TEXT PRIMARY KEY,
    attempt INTEGER NOT NULL DEFAULT 0,
    heartbeat REAL NOT NULL,
    stage TEXT NOT NULL DEFAULT '',
    progress REAL NOT NULL DEFAULT 0,
    cancelled INTEGER NOT NULL DEFAULT 0,
    committing INTEGER NOT NULL DEFAULT 0,
    seen INTEGER NOT NULL DEFAULT 0
)
"""
_KEPT_SECONDS = 90 * 24 * 3600


def claimed_row(job: Job) -> QuerySet[Job]:
    """The job's row, as long as the attempt that `job` was read in is still running."""
    return Job.objects.filter(pk=job.pk, attempt=job.attempt, status=Job.Status.RUNNING)


def current(job: Job) -> Job:
    """Bring a job that was read from its row up to date, and return it. Do not save it."""
    if not ((job.unfinished or job.notify) and _is_beside_store() and _path().exists()):
        return job
    row = None
    # On a full disk the file may not open. The job's row is then the best that is known.
    with suppress(sqlite3.OperationalError), _database() as database:
        columns = "attempt, heartbeat, stage, progress, cancelled, committing, seen"
        row = database.execute(f"SELECT {columns} FROM job WHERE key = ?", [_key(job)]).fetchone()
    if row:
        attempt, heartbeat, stage, progress, cancelled, committing, seen = row
        job.notify = job.notify and not seen
        is_running = job.status == Job.Status.RUNNING
        if is_running and attempt == job.attempt:
            job.stage, job.progress = stage, progress
            job.heartbeat = max(job.heartbeat, datetime.fromtimestamp(heartbeat, UTC))
        may_commit = committing >= (job.attempt if is_running else job.attempt + 1)
        if job.unfinished and cancelled and not may_commit:
            job.status = Job.Status.CANCELLED
    return job


def beat(job: Job, stage: str, progress: float) -> bool:
    """Report on a running attempt. False if it must stop."""
    if not _is_beside_store():
        now = timezone.now()
        return bool(claimed_row(job).update(heartbeat=now, stage=stage, progress=progress))
    if not claimed_row(job).exists():
        return False
    values = {"attempt": job.attempt, "stage": stage, "progress": progress}
    return _write(job, values, unless="cancelled")


def begin_commit(job: Job) -> bool:
    """Claim the right to commit, which rules out a cancel. False if the cancel came first.

    Call it in the job's transaction, after its row is marked done.
    """
    return not _is_beside_store() or _write(job, {"committing": job.attempt}, unless="cancelled")


def cancel(job: Job) -> bool:
    """Whether the job is cancelled. If so, it can never write, whatever its worker does."""
    row = Job.objects.filter(pk=job.pk)
    if not _is_beside_store():
        row.filter(status__in=Job.UNFINISHED).update(status=Job.Status.CANCELLED)
        return row.filter(status=Job.Status.CANCELLED).exists()
    _write(job, {"cancelled": 1})
    with if_free():
        record_if_cancelled(job)
    return any(current(fresh).status == Job.Status.CANCELLED for fresh in row)


def record_if_cancelled(job: Job) -> bool:
    """Give the job's row the status of a cancel that could not write it. True if there was one."""
    unfinished = Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED)
    fresh = unfinished.first()
    if fresh is None or current(fresh).status != Job.Status.CANCELLED:
        return False
    unfinished.update(status=fresh.status, stage=fresh.stage, progress=fresh.progress)
    return True


def dismiss(job: Job) -> None:
    """Stop telling the job's author about it. This never waits, so a GET may do it."""
    with if_free():
        Job.objects.filter(pk=job.pk).update(notify=False)
        return
    if _is_beside_store():
        with suppress(sqlite3.OperationalError):
            _write(job, {"seen": 1})


def forget_old() -> None:
    """Drop what is kept about jobs that ended long ago."""
    if _is_beside_store() and _path().exists():
        with _database() as database:
            database.execute("DELETE FROM job WHERE heartbeat < ?", [time.time() - _KEPT_SECONDS])


@contextmanager
def kept_open() -> Iterator[None]:
    """Spare each beat the work that SQLite does when a file's last connection closes."""
    if _is_beside_store():
        with _database():
            yield
    else:
        yield


def _write(job: Job, values: dict[str, object], unless: str = "0") -> bool:
    values = {**values, "heartbeat": time.time()}
    assignments = ", ".join(f"{name} = excluded.{name}" for name in values)
    with _database() as database:
        written = database.execute(
            f"INSERT INTO job (key, {', '.join(values)}) VALUES (?{', ?' * len(values)}) "
            f"ON CONFLICT (key) DO UPDATE SET {assignments} WHERE NOT {unless}",
            [_key(job), *values.values()],
        )
        return written.rowcount == 1


@contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(_path(), timeout=30, isolation_level=None)) as database:
        # Two connections that both change the mode of a new file do not wait for each other.
        with suppress(sqlite3.OperationalError):
            database.execute("PRAGMA journal_mode = WAL")
        database.execute(_TABLE)
        yield database


def _is_beside_store() -> bool:
    return connection.vendor == "sqlite"


def _path() -> Path:
    return Path(connection.settings_dict["NAME"]).with_suffix(".jobs.sqlite3")


def _key(job: Job) -> str:
    """The key of a job's live state: its id and the time when it was made.

    The id alone will not do, since a store that is restored from a backup uses ids again.
    """
    return f"{job.pk} {job.created.timestamp()}"

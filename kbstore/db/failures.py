"""Recognising the errors that come from the state of the machine, not from a fault in a request.

This module imports nothing of Django, so a command can use it before it has opened the store.
"""

import errno
import sqlite3
from collections.abc import Iterator
from enum import StrEnum


class Outage(StrEnum):
    """A reason why work cannot be done now, although the same work may succeed later."""

    BUSY = "busy"
    DISK_FULL = "disk full"
    NO_DATABASE = "no database"

    @property
    def message(self) -> str:
        return _MESSAGES[self]


_MESSAGES = {
    Outage.BUSY: "The database is busy with a long change, such as an import, so this was not "
    "saved. Try again in a moment.",
    Outage.DISK_FULL: "The disk that Narrower writes to is full, so this was not saved. "
    "Try again when there is room on it.",
    Outage.NO_DATABASE: "The database cannot be reached. When it is back, the history shows "
    "whether a change was saved.",
}

_NO_ROOM = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}
# A quota or a limit on file size reaches SQLite as a failed write, not as a full disk.
_SQLITE_NO_ROOM = {sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE}
# By the start of PostgreSQL's error code.
_POSTGRESQL = {
    Outage.BUSY: ("55P03", "40001", "40P01"),
    Outage.DISK_FULL: ("53100",),
    Outage.NO_DATABASE: ("08", "53300", "57P01", "57P02", "57P03", "57P05", "25P03"),
}


def outage_behind(error: BaseException | None) -> Outage | None:
    """The outage that led to this error, if one did. Libraries wrap errors, so causes count."""
    found = [outage for cause in _chain(error) if (outage := _outage(cause))]
    return found[-1] if found else None


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _outage(error: BaseException) -> Outage | None:
    if isinstance(error, OSError):
        return Outage.DISK_FULL if error.errno in _NO_ROOM else None
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", 0)
        if code in _SQLITE_NO_ROOM:
            return Outage.DISK_FULL
        primary = {sqlite3.SQLITE_BUSY: Outage.BUSY, sqlite3.SQLITE_CANTOPEN: Outage.NO_DATABASE}
        return primary.get(code & 0xFF)
    if not type(error).__module__.startswith("psycopg"):
        return None
    if state := getattr(error, "sqlstate", None):
        return next((o for o, codes in _POSTGRESQL.items() if state.startswith(codes)), None)
    # An error that the server did not send has no code: the connection failed.
    lost = any(kind.__name__ == "OperationalError" for kind in type(error).__mro__)
    return Outage.NO_DATABASE if lost else None

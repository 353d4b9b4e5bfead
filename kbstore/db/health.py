"""Whether the store can be read, and has room to be written. Asking never waits for a writer."""

import shutil
import tempfile
import time
from pathlib import Path

from django.db import DatabaseError, connection

from kbstore.db.failures import Outage
from kbstore.models import KnowledgeBase

_LEAST_FREE_BYTES = 16 << 20
_REMEMBERED_SECONDS = 60

_full_until = 0.0


def note_full_disk() -> None:
    """Remember that a write found no room. A quota or another machine's disk shows only so."""
    global _full_until
    _full_until = time.monotonic() + _REMEMBERED_SECONDS


def present_outage() -> Outage | None:
    try:
        KnowledgeBase.objects.exists()
        folders = [Path(tempfile.gettempdir())]
    except DatabaseError:
        return Outage.NO_DATABASE
    except FileNotFoundError:
        # Python found no temporary folder in which it could write.
        return Outage.DISK_FULL
    if connection.vendor == "sqlite":
        folders.append(Path(connection.settings_dict["NAME"]).parent)
    free = min(shutil.disk_usage(folder).free for folder in folders)
    return Outage.DISK_FULL if free < _LEAST_FREE_BYTES or time.monotonic() < _full_until else None

"""Opening the store for a command, and creating or migrating it if need be."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from narrower.errors import Refusal
from narrower.progress import Progress, silent

if TYPE_CHECKING:
    from kbstore.caller import Caller
    from kbstore.models import KnowledgeBase

_MIGRATION_LOCK = 7_406_183


def open_store() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "curation.settings")
    import django
    from django.db import DatabaseError

    try:
        django.setup()
        if _needs_migrating():
            _migrate()
    except (OSError, DatabaseError) as error:
        raise Refusal(f"The store cannot be opened: {str(error).strip()}") from None


def knowledge_base(name: str) -> "KnowledgeBase":
    open_store()
    from kbstore.queries.knowledge_bases import named

    return named(name)


def caller(reason: str = "", progress: Progress = silent) -> "Caller":
    """Whoever can run commands holds the store itself, so needs no account."""
    from kbstore.caller import Caller

    try:
        name = getpass.getuser()
    except (ImportError, KeyError, OSError):
        name = "someone"
    return Caller(f"{name} (command line)", reason=reason, progress=progress)


def _needs_migrating() -> bool:
    """Compares names only: loading every migration would slow each command down."""
    from pathlib import Path

    from django.apps import apps
    from django.db import DatabaseError, connection

    connection.ensure_connection()
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT app, name FROM django_migrations")
            applied = set(cursor.fetchall())
    except DatabaseError:
        return True
    return any(
        (app.label, file.stem) not in applied
        for app in apps.get_app_configs()
        for file in Path(app.path, "migrations").glob("[0-9]*.py")
    )


def _migrate() -> None:
    from django.core.management import call_command

    with _alone():
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


@contextmanager
def _alone() -> Iterator[None]:
    """Commands that start together on a new store must not both migrate it."""
    from contextlib import closing

    from django.db import connection, connections

    from curation.home import file_lock

    if connection.vendor == "postgresql":
        # A transaction on a second connection holds the lock. Behind a connection pooler, a
        # session's lock could be taken in one server session and released in another.
        with closing(connections.create_connection("default")) as other:
            other.set_autocommit(False)
            with other.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_MIGRATION_LOCK])
            yield
    else:
        with file_lock("migration"):
            yield

"""Opening the store for a command, and creating or migrating it if need be."""

import getpass
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from narrower.errors import Refusal
from narrower.progress import Progress, silent

if TYPE_CHECKING:
    from kbstore.caller import Caller
    from kbstore.models import KnowledgeBase


def open_store() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "curation.settings")
    import django
    from django.db import DatabaseError

    try:
        django.setup()
        _bring_up_to_date()
    except (OSError, DatabaseError) as error:
        raise Refusal(f"The store cannot be opened: {str(error).strip()}") from None


def knowledge_base(name: str) -> "KnowledgeBase":
    open_store()
    from kbstore.queries.knowledge_bases import named

    return named(name)


def caller(reason: str = "", progress: Progress = silent) -> "Caller":
    """The caller of a command, named after the system's user.

    Whoever can run commands holds the store itself, and so needs no account.
    """
    from kbstore.caller import Caller

    try:
        name = getpass.getuser()
    except (ImportError, KeyError, OSError):
        name = "someone"
    return Caller(f"{name} (command line)", reason=reason, progress=progress)


def _bring_up_to_date() -> None:
    """Migrate a new store or one of an earlier release, and refuse one of a later release."""
    applied, known = _applied_migrations(), _known_migrations()
    if later := sorted(name for app, name in applied - known if app == "kbstore"):
        raise Refusal(
            "The store cannot be opened: a later release of Narrower has migrated it "
            f"({later[-1]}). Install that release, or restore a backup from before the upgrade."
        )
    if known - applied:
        from django.core.management import call_command

        if applied:
            print("Migrating the store to this release of Narrower.", file=sys.stderr)
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _applied_migrations() -> set[tuple[str, str]]:
    from django.db import DatabaseError, connection

    connection.ensure_connection()
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT app, name FROM django_migrations")
            return set(cursor.fetchall())
    except DatabaseError:
        return set()


def _known_migrations() -> set[tuple[str, str]]:
    """Read the names of their files, since loading every migration would slow each command down."""
    from django.apps import apps

    return {
        (app.label, file.stem)
        for app in apps.get_app_configs()
        for file in Path(app.path, "migrations").glob("[0-9]*.py")
    }

"""Django's `migrate`, made to happen wholly or not at all, and in one process at a time."""

from typing import Any

from django.core.management.commands import migrate
from django.db import connection, transaction

from kbstore.db.locks import Lock, lock


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        """Run the migrations of every app, and record them, in one transaction.

        By itself, Django commits a migration that makes indexes before it records it. A process
        that was killed in between would leave a store that fails at every later attempt.
        """
        # SQLite can turn its checks off only outside a transaction. Each migration ends with one.
        with connection.constraint_checks_disabled(), transaction.atomic():
            lock(Lock.MIGRATION, 0)
            super().handle(*args, **options)

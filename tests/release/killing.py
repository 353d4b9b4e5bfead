"""Kill migrations of the store that the environment names, each one step later than the last.

Run it as `python -m tests.release.killing PATTERN`. A step is a statement that matches the pattern,
and the process is killed just after it. It prints each step, and fails if one changed the store.
"""

import gc
import os
import re
import signal
import sys
import traceback
from itertools import count

import django
from django.core.management import call_command
from django.db import connection


def contents():
    """Every table's columns, indexes, constraints and rows."""
    found, inspect = {}, connection.introspection
    with connection.cursor() as cursor:
        for table in inspect.table_names(cursor):
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            columns = [column[0] for column in cursor.description]
            rows = sorted(map(repr, cursor.fetchall()))
            found[table] = columns, rows
        indexes = "sqlite_master" if connection.vendor == "sqlite" else "pg_indexes"
        cursor.execute(f"SELECT * FROM {indexes}")
        found[indexes] = set(cursor.fetchall())
    connection.close()
    return found


def migrate_until(pattern, last):
    steps = count(1)

    def execute_or_die(execute, sql, *rest):
        result = execute(sql, *rest)
        if pattern.match(sql) and next(steps) == last:
            print(" ".join(sql.split())[:100], flush=True)
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    with connection.execute_wrapper(execute_or_die):
        call_command("migrate", verbosity=0, skip_checks=True)


def main(pattern):
    os.environ["DJANGO_SETTINGS_MODULE"] = "curation.settings"
    django.setup()
    before = contents()
    gc.disable()  # No process here lives long, and collecting would slow each one down.
    for step in count(1):
        # Forking spares each attempt the time that Python and Django take to start.
        if not (child := os.fork()):
            try:
                migrate_until(pattern, step)
            except Exception:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != -signal.SIGKILL:
            sys.exit(status)
        assert contents() == before, f"step {step} changed the store"


if __name__ == "__main__":
    main(re.compile(sys.argv[1]))

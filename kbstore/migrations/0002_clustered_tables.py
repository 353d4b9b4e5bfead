"""On SQLite, keep the large tables in the order of their keys.

Django gives each table a hidden row id and a second index for its key, which doubles the space and
the work of an import. A later migration that rebuilds one of these tables should repeat this.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

TABLES = (
    "term",
    "statement",
    "instance",
    "link",
    "entry",
    "instancemove",
    "linkmove",
    "lesson",
    "mention",
)


def drop_row_ids(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor != "sqlite":
        return
    with editor.connection.cursor() as cursor:
        for table in (f"kbstore_{name}" for name in TABLES):
            cursor.execute(
                "SELECT sql FROM sqlite_master WHERE tbl_name = %s AND sql IS NOT NULL "
                "ORDER BY type DESC",
                [table],
            )
            definition, *indexes = (sql for (sql,) in cursor.fetchall())
            # The first migration made them, so they are still empty.
            for statement in (f"DROP TABLE {table}", f"{definition} WITHOUT ROWID", *indexes):
                cursor.execute(statement)


class Migration(migrations.Migration):
    dependencies = (("kbstore", "0001_initial"),)
    operations = (migrations.RunPython(drop_row_ids, migrations.RunPython.noop),)

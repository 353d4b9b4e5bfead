"""Write the search texts of the terms that are there, and put a trigram index on them.

On SQLite, triggers keep the index in step. A later migration that rebuilds the table of search
blocks must make them again.
"""

from contextlib import suppress

from django.apps.registry import Apps
from django.db import DatabaseError, migrations, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from kbstore.models.knowledge_bases import IDS_PER_KNOWLEDGE_BASE
from kbstore.storage.search_texts import blocks

TERMS_AT_ONCE = 128_000

INDEX = {
    "sqlite": (
        "CREATE VIRTUAL TABLE kbstore_searchindex USING fts5("
        "text, content='', columnsize=0, detail=none, tokenize='trigram case_sensitive 1')",
        "CREATE TRIGGER searchblock_added AFTER INSERT ON kbstore_searchblock BEGIN "
        "INSERT INTO kbstore_searchindex (rowid, text) VALUES (new.id, new.text); END",
        "CREATE TRIGGER searchblock_removed AFTER DELETE ON kbstore_searchblock BEGIN "
        "INSERT INTO kbstore_searchindex (kbstore_searchindex, rowid, text) "
        "VALUES ('delete', old.id, old.text); END",
    ),
    "postgresql": (
        "CREATE EXTENSION IF NOT EXISTS pg_trgm",
        "CREATE INDEX searchblock_by_trigram ON kbstore_searchblock USING gin (text gin_trgm_ops)",
    ),
}


def make_index(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """Search works without it, so a database that cannot make it is not refused."""
    with suppress(DatabaseError), transaction.atomic():
        for statement in INDEX[editor.connection.vendor]:
            editor.execute(statement)


def write_search_texts(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    terms = apps.get_model("kbstore", "TermRow").objects.order_by("id")
    block = apps.get_model("kbstore", "SearchBlock")
    for pk in apps.get_model("kbstore", "KnowledgeBase").objects.values_list("pk", flat=True):
        base = pk * IDS_PER_KNOWLEDGE_BASE
        for first in range(base, base + IDS_PER_KNOWLEDGE_BASE, TERMS_AT_ONCE):
            some = terms.filter(id__range=(first, first + TERMS_AT_ONCE - 1))
            if not (texts := list(some.values_list("text", flat=True))):
                break
            block.objects.bulk_create(
                block(id=id_, text=text) for id_, text in blocks(first, texts)
            )


class Migration(migrations.Migration):
    dependencies = (("kbstore", "0004_queue"),)
    operations = (migrations.RunPython(make_index), migrations.RunPython(write_search_texts))

"""The trigram index on the search blocks: FTS5 on SQLite, and `pg_trgm` on PostgreSQL.

A database that lacks these reads every block instead, and gives the same answers.
"""

from collections.abc import Sequence

from django.db import connection
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from kbstore.models import SearchBlock

_FTS_TABLE = "kbstore_searchindex"
_MOST_TRIGRAMS = 30


def containing(blocks: QuerySet[SearchBlock], parts: Sequence[str]) -> QuerySet[SearchBlock]:
    """Those of the blocks that hold each of these pieces of text."""
    for part in parts:
        blocks = blocks.filter(text__contains=part)
    trigrams = {part[n : n + 3] for part in parts for n in range(len(part) - 2)}
    if connection.vendor != "sqlite" or not trigrams or not _has_fts_table():
        return blocks
    quoted = ('"' + each.replace('"', '""') + '"' for each in sorted(trigrams)[:_MOST_TRIGRAMS])
    sql = f"SELECT rowid FROM {_FTS_TABLE} WHERE {_FTS_TABLE} MATCH %s"
    return blocks.filter(id__in=RawSQL(sql, [" ".join(quoted)]))


def _has_fts_table() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM sqlite_master WHERE name = %s", [_FTS_TABLE])
        return cursor.fetchone() is not None

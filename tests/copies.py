"""Knowledge bases that are built once in a process, and copied into each test that needs them."""

from uuid import uuid4

from django.apps import apps
from django.db import connection, transaction
from django.utils import timezone

from kbstore.models import KnowledgeBase, Revision
from narrower.schema import hierarchy
from tests import stores
from tests.turtle import dataset

_built = {}


def copy_of(key, build):
    """The knowledge base that `build` stores, with no users. On PostgreSQL it is always built."""
    if connection.vendor != "sqlite":
        return build()
    key = key, hierarchy.LARGEST_SMALL, *KnowledgeBase.objects.values_list("pk", "name", "head")
    if key not in _built:
        before, kb = _rows(), build()
        _built[key] = kb.pk, {table: rows - before[table] for table, rows in _rows().items()}
        return kb
    pk, tables = _built[key]
    with transaction.atomic(), connection.cursor() as cursor:
        for table, rows in tables.items():
            if rows := list(rows):
                places = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(f"INSERT INTO {table} VALUES ({places})", rows)
        # A process keeps what it has worked out by these tokens, and tests must share none of it.
        for revision in Revision.objects.values_list("pk", flat=True):
            Revision.objects.filter(pk=revision).update(token=uuid4())
        # Leases go by this time.
        KnowledgeBase.objects.filter(pk=pk).update(created=timezone.now())
    return KnowledgeBase.objects.get(pk=pk)


def upgraded(old, data, new):
    """A knowledge base of these Turtle texts, after the upgrade from `old` to `new`."""

    def build():
        kb = stores.create(dataset(old), dataset(data))
        stores.upgrade(kb, dataset(new))
        return kb

    return copy_of((old, data, new), build)


def _rows():
    tables = [model._meta.db_table for model in apps.get_app_config("kbstore").get_models()]
    with connection.cursor() as cursor:
        return {table: {*cursor.execute(f"SELECT * FROM {table}").fetchall()} for table in tables}

import numpy as np
import pytest
from django.db import connection

from curation.demo import COLLECTION, FIRST_VERSION
from kbstore.db import bulk
from kbstore.models import Statement
from tests import stores
from tests.servers import needs_postgresql


def indexes():
    with connection.cursor() as cursor:
        tables = ("kbstore_term", "kbstore_instance", "kbstore_link")
        return [connection.introspection.get_constraints(cursor, table) for table in tables]


@pytest.mark.django_db
def test_a_large_import_leaves_the_indexes_as_they_were(monkeypatch):
    before = indexes()
    monkeypatch.setattr(bulk, "_ROWS_AT_ONCE", 7)
    kb = stores.create(FIRST_VERSION, COLLECTION)
    assert indexes() == before
    assert stores.triples(kb) == stores.dataset(COLLECTION).triples()
    stores.assert_consistent(kb)


@needs_postgresql
@pytest.mark.django_db
@pytest.mark.parametrize("shared", ["subject_id", "object_id"])
def test_deleting_statements_with_one_end_in_common_reads_each_once(shared):
    """The planner's statistics are from before those statements, as after a bulk decision."""
    usual, size = np.arange(60_000), 2_000
    ends = {"subject_id": usual, "object_id": usual // 3, "predicate_id": usual % 13}
    bulk.insert(Statement, {**ends, "graph_id": 0, "curated": False})
    bulk.analyse([Statement])
    new = {"subject_id": usual[:size], "object_id": usual[:size], "predicate_id": 99, "graph_id": 0}
    new[shared] = 70_000
    bulk.insert(Statement, {**new, "curated": True})

    def entries_read():
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid)) FROM pg_index "
                "WHERE indrelid = 'kbstore_statement'::regclass"
            )
            return cursor.fetchone()[0]

    before = entries_read()
    bulk.delete(Statement, new)
    assert entries_read() - before < 3 * size
    bulk.delete(Statement, new)
    assert Statement.objects.count() == len(usual)

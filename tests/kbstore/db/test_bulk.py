import pytest
from django.db import connection

from curation.demo import COLLECTION, FIRST_VERSION
from kbstore.db import bulk
from tests import stores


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

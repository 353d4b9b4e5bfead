"""Opening a page writes nothing, and curators still get different instances."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.outages import long_change


def heading(page):
    return page.root.findtext(".//h1/a")


def test_no_page_of_the_workbench_writes(ann):
    with CaptureQueriesContext(connection) as captured:
        for path in ("", "/focus", "/likely", "/unrelated", "/instances"):
            assert ann.open(f"curate{path}").status == 200
    assert not {"INSERT", "UPDATE", "DELETE"} & {query["sql"].split()[0] for query in captured}


@pytest.mark.django_db(transaction=True)
def test_curators_get_different_instances_while_an_import_holds_the_lock(demo, ann, bob):
    with long_change(demo, at_most=10) as holds:
        pages = ann.open("curate/focus"), bob.open("curate/focus")
        assert holds()
    assert [*map(heading, pages)] == ["Fishing fleet at dawn", "Storm off the breakwater"]

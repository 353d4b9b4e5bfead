import pytest

from kbstore.queries.workbench import queue
from kbstore.storage.snapshot import reading
from tests import stores


@pytest.mark.parametrize("at_once", [1, 2, 3, 1000])
def test_open_instances_come_once_each_and_in_order_however_few_are_read_at_once(demo, at_once):
    subjects = {subject for subject, _, _ in stores.possible(demo, "refinement")}
    with reading(demo) as store:
        expected = sorted(store.terms.ids(subjects).values())
        sources = queue.open_instances(store)
        assert list(queue.subjects_after(sources, demo.base, at_once=at_once)) == expected
        assert list(queue.subjects_after(sources, expected[4], at_once=at_once)) == expected[5:]

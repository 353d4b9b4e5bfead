import pytest

from kbstore.queries import reading
from kbstore.queries.numbers import LARGEST_NUMBER, is_instance, number_of_term, term_numbered
from kbstore.storage.ids import id_of, number_of
from tests.stores import item, museum


def test_a_term_is_found_by_its_number(demo):
    with reading(demo) as store:
        storm, painting = (number_of_term(store, t) for t in (item("storm"), museum("Painting")))
        assert term_numbered(store, storm) == item("storm")
        assert term_numbered(store, painting) == museum("Painting")
        assert number_of_term(store, item("never-seen")) is None
    assert is_instance(demo, storm)
    assert not is_instance(demo, painting)


@pytest.mark.parametrize("number", [-1, 0, LARGEST_NUMBER, LARGEST_NUMBER + 1, 10**30])
def test_a_number_that_is_not_in_use_finds_nothing(demo, number):
    with reading(demo) as store:
        assert term_numbered(store, number) == ""
    assert not is_instance(demo, number)


def test_an_id_and_a_number_cannot_be_taken_for_each_other(demo):
    id_ = id_of(demo, 7)
    assert number_of(demo, id_) == 7
    with pytest.raises(ValueError, match="not a number"):
        id_of(demo, id_)
    with pytest.raises(ValueError, match="not an id"):
        number_of(demo, 7)

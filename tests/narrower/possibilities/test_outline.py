from narrower.decisions.effects import rivals
from narrower.possibilities.outline import outline
from narrower.schema.hierarchy import Hierarchy

HIERARCHY = Hierarchy("ABCDEF", [("B", "A"), ("C", "B"), ("D", "A"), ("F", "C"), ("F", "E")])


def test_the_branch_with_the_best_term_comes_first():
    assert list(outline("CEDAB", HIERARCHY)) == [("A", 0), ("B", 1), ("C", 2), ("D", 1), ("E", 0)]


def test_descendants_take_the_place_of_a_term_that_is_not_offered():
    assert list(outline("AC", HIERARCHY)) == [("A", 0), ("C", 1)]


def test_a_term_with_two_parents_stands_once_under_the_better_one():
    assert list(outline("FEC", HIERARCHY)) == [("E", 0), ("F", 1), ("C", 0)]


def test_rivals_spare_all_that_a_finer_term_needs():
    found = rivals(HIERARCHY, HIERARCHY.bit("B"), HIERARCHY.mask("ABCDEF"))
    assert HIERARCHY.members(found) == ["D"]

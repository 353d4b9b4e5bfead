from narrower.possibilities.outline import outline, rivals
from narrower.schema.hierarchy import Hierarchy
from tests.turtle import start, triple

HIERARCHY = Hierarchy("ABCDEF", [("B", "A"), ("C", "B"), ("D", "A"), ("F", "C"), ("F", "E")])


def test_the_branch_with_the_best_term_comes_first():
    assert list(outline("CEDAB", HIERARCHY)) == [("A", 0), ("B", 1), ("C", 2), ("D", 1), ("E", 0)]


def test_descendants_take_the_place_of_a_term_that_is_not_offered():
    assert list(outline("AC", HIERARCHY)) == [("A", 0), ("C", 1)]


def test_a_term_with_two_parents_stands_once_under_the_better_one():
    assert list(outline("FEC", HIERARCHY)) == [("E", 0), ("F", 1), ("C", 0)]


def test_rivals_spare_all_that_a_finer_term_needs():
    schema = start(
        ":B rdfs:subClassOf :A . :C rdfs:subClassOf :B, :E . :D rdfs:subClassOf :A .", ":x a :Top ."
    ).schema
    shown = [triple(f":x a :{name}") for name in "ABCDE"] + [triple(":x :p :y")]
    assert rivals(schema, triple(":x a :B"), shown) == [triple(":x a :D")]

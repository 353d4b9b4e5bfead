import json

from narrower.changes import diff
from narrower.changes.report import ChangeReport
from tests.turtle import PREFIXES, dataset, short, term

MOVED = """PREFIX : <http://example.org/>
CREATE COMPLEX CHANGE Work_moved(work, to) {
  CHANGE LIST Delete_Property_Instance(work, p, from), Add_Property_Instance(work, p, to) ;
  FILTER LIST p = :in ;
}"""
MOVES = diff(*(dataset(f":a :in :{room} . :b :in :{room} . :c :in :{room} .") for room in "xy"))


def test_complex_changes_come_first_and_open_down_to_triples():
    report = ChangeReport.of(MOVES, MOVED, short, prefixes=PREFIXES)
    first = report.groups[0]
    assert (first.title, first.is_complex, first.count) == ("Work moved", True, 3)
    assert first.items[0].sentence == "Work moved: work = :a; to = :y."
    assert (first.items[0].deleted, first.items[0].added) == ((":a :in :x",), (":a :in :y",))
    assert len(first.items[0].parts) == 2
    assert sum(group.count for group in report.groups[1:]) == len(MOVES.changes)
    assert ChangeReport.from_json(json.loads(json.dumps(report.to_json()))) == report


def test_a_limit_keeps_the_counts_and_the_heaviest_changes():
    loaded = set()

    def name_of(asked):
        assert asked in loaded
        return short(asked)

    def weigh(change):
        return 7 * (term(":c") in change.terms)

    moved = ChangeReport.of(MOVES, MOVED, name_of, 1, preload=loaded.update, weigh=weigh).groups[0]
    (item,) = moved.items
    assert (moved.left_out, item.statements, item.parts_left_out) == (2, 7, 1)
    assert ":c" in item.sentence


def test_broken_definitions_are_named_and_hide_no_change():
    report = ChangeReport.of(MOVES, "CREATE NONSENSE", short)
    assert "line 1, column 8" in report.problem
    assert report.groups == ChangeReport.of(MOVES, "", short).groups


def test_terms_that_share_a_label_are_told_apart():
    report = ChangeReport.of(MOVES, MOVED, lambda _: "Room", prefixes=PREFIXES)
    assert report.groups[0].items[0].sentence == "Work moved: work = Room (:a); to = Room (:y)."

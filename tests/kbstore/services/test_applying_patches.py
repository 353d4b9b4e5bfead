import pytest

from kbstore.services.curating import undo
from kbstore.services.data.patches import DoesNotFit, apply_patch
from tests import stores, turtle
from tests.stores import TESTER

ONTOLOGY = ":Thing a rdfs:Class ."


@pytest.fixture
def kb(db):
    data = {turtle.triple(t) for t in (":vase a :Thing", ":vase :size _:n", '_:n :value "3"')}
    return stores.create(turtle.dataset(ONTOLOGY), data)


@pytest.fixture
def apply(kb, tmp_path):
    def run(*lines, **options):
        rows = (" ".join([line[0], *turtle.triple(line[2:]), ".\n"]) for line in lines)
        (tmp_path / "patch").write_text("".join(rows))
        return apply_patch(kb, tmp_path / "patch", TESTER, **options)

    return run


def held(kb):
    return {" ".join(map(turtle.short, triple)) for triple in stores.triples(kb)}


def test_a_patch_is_one_changeset_that_can_be_undone(kb, apply):
    before = stores.whole(kb)
    lines = ("D :vase a :Thing", "A :cup a :Thing")
    assert apply(*lines, dry_run=True).summary == "The patch fits: 1 statement added, 1 removed."
    assert stores.whole(kb) == before
    assert apply(*lines).changeset.action == "patch"
    assert {":cup a :Thing", ":vase a :Thing"} & held(kb) == {":cup a :Thing"}
    with pytest.raises(DoesNotFit, match="may have been applied before"):
        apply(*lines)
    undo.undo(kb, None, TESTER)
    assert stores.whole(kb) == before


@pytest.mark.parametrize(
    ("misfit", "reason"),
    [
        ("D :jug a :Thing", "removes 1 statement that test does not have: .*jug"),
        ("A :vase a :Thing", "adds 1 statement that test has already: .*vase"),
        ('D _:other :value "3"', "does not have"),
    ],
)
def test_one_line_that_does_not_fit_refuses_all(kb, apply, misfit, reason):
    before = stores.whole(kb)
    with pytest.raises(DoesNotFit, match=reason):
        apply("A :cup a :Thing", misfit)
    assert stores.whole(kb) == before


def test_a_whole_group_is_removed_under_any_label(kb, apply):
    apply("D :vase :size _:x", 'D _:x :value "3"')
    assert held(kb) == {":vase a :Thing"}


def test_a_whole_group_is_there_already_under_any_label(apply):
    with pytest.raises(DoesNotFit, match="has already"):
        apply("A :vase :size _:x", 'A _:x :value "3"')


def test_a_new_group_does_not_merge_with_the_node_that_has_its_label(kb, apply):
    assert apply("A :cup :size _:n", 'A _:n :value "9"').fit.relabelled == 1
    assert held(kb) >= {":cup :size _:b1", '_:b1 :value "9"', '_:n :value "3"'}


def test_a_known_node_is_amended_by_its_label(kb, apply):
    apply("A _:n a :Thing", "A :vase :height _:n")
    assert held(kb) >= {"_:n a :Thing", ":vase :height _:n", ":vase :size _:n"}

import pytest
from django.core.exceptions import PermissionDenied

from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown
from kbstore.models import Changeset
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.queries.history.obstacles import obstacles
from kbstore.services.curating import corrections, undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.errors import Conflict
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.stores import TESTER, decide, item, museum


def typed(name, class_):
    return item(name), RDF.type, museum(class_)


def oil(*names):
    return [typed(name, "OilPainting") for name in names]


def found(kb, number):
    with reading(kb) as store:
        return obstacles(store, changeset_numbered(store, number))


def add(kb, *triples):
    return load_data(kb, stores.dataset(set(triples)), TESTER).changeset.number


def undone(kb):
    return {changeset.number for changeset in kb.changesets.filter(undone=True)}


@pytest.fixture
def tangle(demo):
    """4 builds on 3, and 6 on 4 alone. 5 has nothing to do with them."""
    decide(demo, "accept", *oil("storm"))
    decide(demo, "accept", typed("storm", "Highlight"), typed("regatta", "Highlight"))
    decide(demo, "accept", *oil("net_menders"))
    decide(demo, "reject", *oil("regatta"))
    return demo


def test_what_is_in_the_way_of_an_obstacle_is_in_the_way_too(tangle):
    assert found(tangle, 3)[1:] == ([6, 4], {4})
    assert found(tangle, 5).later == []
    before = stores.whole(tangle)
    with pytest.raises(undo.InTheWay, match=r"changeset 6 .*; changeset 4 "):
        undo.undo(tangle, 3, TESTER)
    assert stores.whole(tangle) == before


def test_rolling_back_together_keeps_other_work(tangle):
    first = stores.triples(tangle, at=2)
    done = undo.roll_back(tangle, 3, TESTER, expected=found(tangle, 3).fingerprint)
    assert [changeset.undoes.number for changeset in done] == [6, 4, 3]
    assert stores.triples(tangle) == first | {*oil("net_menders")}
    assert stores.possible(tangle) >= {*oil("storm", "regatta")}


def test_a_rollback_is_refused_if_more_has_come_in_its_way(tangle):
    shown = found(tangle, 3).fingerprint
    decide(tangle, "accept", *oil("low_tide"))
    assert found(tangle, 3).fingerprint == shown
    decide(tangle, "accept", typed("regatta", "Watercolour"))
    with pytest.raises(NotAsShown):
        undo.roll_back(tangle, 3, TESTER, expected=shown)
    assert not undone(tangle)


def test_a_rollback_that_fails_midway_leaves_nothing(tangle):
    def fail(changeset):
        if changeset.undoes.number == 3:
            raise Conflict("Stopped.")

    before = stores.whole(tangle)
    with pytest.raises(Conflict, match="Stopped"):
        undo.roll_back(tangle, 3, Caller("tester", before_commit=fail))
    assert (stores.whole(tangle), undone(tangle)) == (before, set())


def test_a_change_and_its_undo_cancel_out_and_a_redo_is_in_the_way_again(tangle):
    assert undo.undo(tangle, 6, TESTER).number == 7
    assert found(tangle, 3).later == [4]
    assert undo.undo(tangle, 7, TESTER).summary.startswith("Redid changeset 6")
    assert (found(tangle, 3).later, undone(tangle)) == ([8, 4], {7})
    assert undo.undo(tangle, 6, TESTER).summary.startswith("Undid changeset 6")
    assert (found(tangle, 3).later, undone(tangle)) == ([4], {6, 8})
    with pytest.raises(Conflict, match="undone already"):
        undo.undo(tangle, 6, TESTER)


def test_a_pair_and_the_instance_at_its_end_are_in_each_others_way(demo):
    decide(demo, "reject", (item("storm"), museum("paintedBy"), item("marsh")))
    decide(demo, "reject", (item("low_tide"), museum("paintedBy"), item("marsh")))
    assert found(demo, 3).later == []
    decide(demo, "accept", *oil("storm"))
    decide(demo, "accept", *oil("regatta"))
    decide(demo, "reject", (item("regatta"), museum("paintedBy"), item("varga")))
    assert [found(demo, number).later for number in (3, 4, 6)] == [[5], [], [7]]


def test_an_upgrade_is_in_the_way_of_all_and_all_of_it(demo):
    from curation.demo import NEXT_VERSION

    before = stores.whole(demo)
    decide(demo, "accept", *oil("storm"))
    stores.upgrade(demo, NEXT_VERSION, "auto")
    decide(demo, "accept", *oil("regatta"))
    assert (found(demo, 3)[1:], found(demo, 4).later) == (([5, 4], {4}), [5])
    undo.roll_back(demo, 3, TESTER)
    assert stores.whole(demo) == before


def test_a_term_of_the_data_leaves_with_its_last_use_in_any_order(demo):
    first, second = add(demo, typed("a", "Odd")), add(demo, typed("b", "Odd"))
    for number, stays in ((first, True), (second, False)):
        undo.undo(demo, number, TESTER)
        with reading(demo) as store:
            assert store.schema.defines(museum("Odd")) is stays


def test_removing_the_last_use_of_a_term_builds_on_removing_the_others(demo):
    uses = [typed(name, "Odd") for name in ("storm", "regatta")]
    add(demo, *uses)
    first, last = (
        corrections.edit(demo, [(*use, "")], [], TESTER, Changeset.Action.RETRACT, "Retracted")
        for use in uses
    )
    assert found(demo, first.number).later == [last.number]


def test_a_statement_about_a_class_builds_on_the_change_that_made_it_one(demo):
    first = add(demo, typed("a", "Odd"))
    second = add(demo, (item("storm"), RDFS.seeAlso, museum("Odd")))
    assert found(demo, first).later == [second]


@pytest.mark.parametrize(
    ("who", "allowed"),
    [
        ("viewer", []),
        ("outsider", []),
        ("colleague", []),
        ("curator", [4]),
        ("reviewer", [5, 4]),
        ("admin", [6, 5, 4, 3]),
    ],
)
def test_who_may_undo_what(demo, cast, who, allowed):
    add(demo, typed("new", "Painting"))
    decide(demo, "accept", *oil("storm"), caller=Caller.of(cast["curator"]))
    decide(demo, "accept", *oil("regatta"))
    patch = [(*typed("newer", "Print"), "")]
    corrections.edit(demo, [], patch, Caller.of(cast["curator"]), Changeset.Action.PATCH, "Patch")
    for number in (6, 5, 4, 3):
        if number in allowed:
            undo.undo(demo, number, Caller.of(cast[who]))
        else:
            with pytest.raises(PermissionDenied):
                undo.undo(demo, number, Caller.of(cast[who]))
    assert undone(demo) == set(allowed)


def test_a_curator_neither_rolls_back_a_colleague_nor_overrules_a_reviewer(demo, cast):
    curator, reviewer = Caller.of(cast["curator"]), Caller.of(cast["reviewer"])
    decide(demo, "accept", *oil("storm"), caller=curator)
    decide(demo, "accept", typed("storm", "Highlight"), caller=Caller.of(cast["colleague"]))
    with pytest.raises(PermissionDenied, match="work of colleague"):
        undo.roll_back(demo, 3, curator)
    *_, last = undo.roll_back(demo, 3, reviewer)
    with pytest.raises(PermissionDenied, match="work of reviewer"):
        undo.undo(demo, last.number, curator)

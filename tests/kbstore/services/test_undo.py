import pytest
from django.core.exceptions import PermissionDenied

from curation.demo import NEXT_VERSION
from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown
from kbstore.models import Changeset
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.queries.history.obstacles import obstacles
from kbstore.services.curating import bulk_decisions, closing, corrections, undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.corrections.correction import Correction
from narrower.decisions.decision import Verdict
from narrower.errors import Conflict
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.stores import TESTER, decide, item, museum
from tests.turtle import dataset, term, triple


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


PAINTED = item("storm"), museum("paintedBy"), item("marsh")


@pytest.fixture
def tangle(demo):
    """4 builds on 3, and 6 on 4 alone. 5 has nothing to do with them."""
    add(demo, typed("new", "Painting"))
    decide(demo, "reopen", typed("new", "OilPainting"), typed("new", "Highlight"))
    decide(demo, "reject", *oil("regatta"))
    decide(demo, "accept", *oil("new", "storm"))
    return demo


def test_a_wrong_bulk_decision_goes_and_the_right_one_after_it_stays(demo):
    wrong = stores.question_of(typed("storm", "Watercolour"))
    first = bulk_decisions.decide_all(demo, wrong, Verdict.ACCEPT, TESTER).changeset
    bulk_decisions.decide_all(demo, stores.question_of(PAINTED), Verdict.ACCEPT, TESTER)
    decide(demo, "reject", typed("storm", "Highlight"))
    assert (found(demo, first.number).later, found(demo, first.number).kept) == ([], [5, 4])

    made = undo.undo(demo, first.number, TESTER)
    assert (made.added, made.removed, undone(demo)) == (0, first.added, {3})
    assert PAINTED in stores.triples(demo)
    assert {*oil("storm"), typed("storm", "Watercolour")} <= stores.possible(demo)
    assert typed("storm", "Highlight") not in stores.possible(demo)
    stores.assert_consistent(demo)


def test_an_upgrade_goes_and_a_later_correction_stays(demo):
    dated = item("storm"), museum("date"), '"1875"^^<http://www.w3.org/2001/XMLSchema#gYear>'
    decide(demo, "accept", *oil("storm"))
    stores.correct(demo, state=dated)
    with pytest.raises(
        undo.InTheWay, match=r"could not accept “Oil painting” for Storm .*no.* class"
    ):
        undo.undo(demo, 2, TESTER)
    assert [each.undoes.number for each in undo.roll_back(demo, 2, TESTER)] == [3, 2]
    assert stores.triples(demo) == stores.triples(demo, at=1) | {dated}
    stores.assert_consistent(demo)

    undo.undo(demo, 6, TESTER)
    assert stores.whole(demo)[0] == stores.triples(demo, at=4)
    stores.assert_consistent(demo)


def test_what_builds_on_an_obstacle_is_in_the_way_too_and_each_says_why(tangle):
    assert (found(tangle, 3).later, found(tangle, 5).later) == ([6, 4], [])
    before = stores.whole(tangle)
    with pytest.raises(undo.InTheWay, match=r"Changeset 4 .*is not an instance.* Changeset 6 "):
        undo.undo(tangle, 3, TESTER)
    with pytest.raises(undo.InTheWay, match=r"accept “Oil painting” for new, because it is false"):
        undo.undo(tangle, 4, TESTER)
    assert stores.whole(tangle) == before


def test_rolling_back_together_keeps_other_work_and_one_redo_brings_all_back(tangle):
    before = stores.whole(tangle)
    done = undo.roll_back(tangle, 3, TESTER, expected=found(tangle, 3).fingerprint)
    assert [changeset.undoes.number for changeset in done] == [6, 4, 3]
    assert stores.triples(tangle) == stores.triples(tangle, at=2)
    assert stores.possible(tangle) & {*oil("storm", "regatta")} == {*oil("storm")}

    again = undo.roll_back(tangle, done[-1].number, TESTER, together=False)
    assert undo.summary_of(again).endswith("1 statement. It also redid 2 other changes.")
    assert (stores.whole(tangle), undone(tangle)) == (before, {7, 8, 9})
    assert undo.undo(tangle, 6, TESTER).number == 13


def test_a_rollback_is_refused_if_more_has_come_in_its_way_and_only_then(tangle):
    shown = found(tangle, 3).fingerprint
    decide(tangle, "accept", typed("storm", "Highlight"))
    assert found(tangle, 3).fingerprint == shown
    decide(tangle, "accept", typed("new", "Highlight"))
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


def test_in_the_way_of_a_redo_are_a_rival_and_the_undo_of_what_it_needs(tangle):
    for number in (6, 5, 4):
        undo.undo(tangle, number, TESTER)
    decide(tangle, "accept", typed("storm", "Watercolour"))
    assert found(tangle, 7).later == [10, 9]
    undo.roll_back(tangle, 7, TESTER)
    assert {*oil("new", "storm")} <= stores.triples(tangle)
    assert {*oil("regatta")} <= stores.possible(tangle)


def test_a_later_upgrade_is_in_the_way_but_not_the_work_after_it(demo):
    decide(demo, "accept", *oil("storm"))
    stores.upgrade(demo, NEXT_VERSION, "auto")
    decide(demo, "accept", *oil("regatta"))
    assert (found(demo, 3).later, found(demo, 4).later) == ([4], [])
    undo.roll_back(demo, 3, TESTER)
    assert stores.triples(demo) == stores.triples(demo, at=2) | {*oil("regatta")}
    stores.assert_consistent(demo)


def test_a_correction_needs_its_record(demo):
    first = add(demo, typed("new", "Painting"))
    second = stores.correct(demo, state=(item("new"), RDFS.label, '"Dawn"')).number
    assert found(demo, first).later == [second]


def test_a_closed_property_stays_closed_but_for_what_was_not_possible_then(db):
    ontology = dataset(":p a rdf:Property . :q a rdf:Property . :A a owl:Class . :B a owl:Class .")
    kb = stores.create(ontology, dataset(":a a :A . :b a :A ."), assume="open")
    decide(kb, "accept", triple(":a a :B"), triple(":a :q :b"))
    closing.close_terms(kb, [term(":B")], [term(":p")], TESTER)
    undo.undo(kb, 2, TESTER)
    assert {t for t in stores.possible(kb) if t[1] != term(":q")} == {triple(":a a :B")}
    assert triple(":a :q :b") in stores.possible(kb)
    stores.assert_consistent(kb)


def test_a_class_stays_and_the_undo_says_so_if_a_later_property_waits_for_it(db):
    ontology = dataset(":drives rdfs:subPropertyOf :uses ; rdfs:domain :Adult .")
    kb = stores.create(ontology, dataset(":bob :uses :car . :ann :uses :car ."), assume="open")
    decide(kb, "accept", triple(":bob a :Adult"), triple(":ann a :Adult"))
    decide(kb, "accept", triple(":bob :drives :car"))
    assert undo.undo(kb, 2, TESTER).summary.endswith("but for 1 statement that later work needs")
    assert stores.possible(kb, "conditional") == {triple(":ann :drives :car")}
    assert triple(":bob a :Adult") in stores.triples(kb)
    undo.undo(kb, 3, TESTER)
    assert stores.triples(kb) == stores.triples(kb, at=1)
    assert len(stores.possible(kb, "conditional")) == 2
    stores.assert_consistent(kb)


def test_the_votes_of_what_is_undone_count_again_and_later_ones_stay(demo):
    highlight = typed("storm", "Highlight")
    for triple_, accept in ((typed("storm", "Watercolour"), True), (highlight, False)):
        stores.vote(demo, "ann", triple_, accept)
        stores.vote(demo, "bob", triple_, accept)
    stores.vote(demo, "ann", PAINTED, True)
    undo.undo(demo, 3, TESTER)
    assert stores.open_votes(demo) == {
        ("ann", typed("storm", "Watercolour"), True),
        ("ann", PAINTED, True),
    }
    assert highlight not in stores.possible(demo)
    undo.undo(demo, 4, TESTER)
    assert ("ann", highlight, False) in stores.open_votes(demo)


def test_the_work_follows_what_is_touched(demo):
    """Later work on other records is not read, though it links them to the same painter."""
    decide(demo, "accept", *oil("storm"))
    decide(demo, "accept", PAINTED)
    add(demo, *((item(f"later{n}"), museum("madeBy"), item("marsh")) for n in range(50)))
    replay = found(demo, 3).replay
    assert replay.records.instances.keys() == {item("storm"), item("marsh")}
    assert len(replay.tables.statements) == 2


def test_a_term_of_the_data_leaves_with_its_last_use_in_any_order(demo):
    first, second = add(demo, typed("a", "Odd")), add(demo, typed("b", "Odd"))
    for number, stays in ((first, True), (second, False)):
        undo.undo(demo, number, TESTER)
        with reading(demo) as store:
            assert store.schema.defines(museum("Odd")) is stays


def test_a_term_whose_other_use_comes_back_never_left(demo):
    uses = [typed(name, "Odd") for name in ("storm", "regatta")]
    add(demo, *uses)
    decide(demo, "reopen", typed("low_tide", "Odd"))
    first, _ = (
        stores.edit(demo, [(*use, "")], [], TESTER, Changeset.Action.RETRACT, "Retracted")
        for use in uses
    )
    undo.undo(demo, first.number, TESTER)
    assert typed("low_tide", "Odd") in stores.possible(demo)
    stores.assert_consistent(demo)


def test_a_class_that_a_statement_points_to_becomes_an_instance_without_its_use(demo):
    first = add(demo, typed("a", "Odd"))
    add(demo, (item("storm"), RDFS.seeAlso, museum("Odd")))
    undo.undo(demo, first, TESTER)
    with reading(demo) as store:
        assert store.profile_ids([store.terms.id(museum("Odd"))])
    stores.assert_consistent(demo)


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
    stores.edit(demo, [], patch, Caller.of(cast["curator"]), Changeset.Action.PATCH, "Patch")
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
    corrections.correct(demo, Correction(*oil("storm"), None), Caller.of(cast["colleague"]))
    with pytest.raises(PermissionDenied, match="work of colleague"):
        undo.roll_back(demo, 3, curator)
    *_, last = undo.roll_back(demo, 3, reviewer)
    with pytest.raises(PermissionDenied, match="work of reviewer"):
        undo.undo(demo, last.number, curator)

import pytest

from kbstore.archive import archive, restore
from kbstore.models import AdviceRow
from kbstore.queries.advice import advice_on
from kbstore.queries.workbench.evidence_groups import groups
from kbstore.services.curating.advice import advise, withdraw
from kbstore.services.curating.scoring import score_all
from kbstore.storage.snapshot import reading
from narrower.errors import BadInput, Conflict
from narrower.possibilities.dimensions import CLASSES
from narrower.possibilities.questions import QuestionKey
from tests import copies, stores
from tests.turtle import dataset, short, term, triple

pytestmark = pytest.mark.django_db

OLD = ":Print a owl:Class ."
NEW = ":Etching rdfs:subClassOf :Print . :Woodcut rdfs:subClassOf :Print ."
RENAMED = ":Radierung rdfs:subClassOf :Print . :Woodcut rdfs:subClassOf :Print ."
ETCHING = triple(":quay a :Etching")


@pytest.fixture
def kb():
    return copies.upgraded(OLD, ":quay a :Print . :mill a :Print .", NEW)


@pytest.fixture
def send(kb, tmp_path):
    def send_rows(*rows, name="classifier"):
        path = tmp_path / "scores.csv"
        path.write_text("\n".join(["Subject;Predicate;Object;Score", *rows]), encoding="utf-8")
        return advise(kb, name, path, stores.TESTER)

    return send_rows


def held(kb):
    with reading(kb) as store:
        found = advice_on(store, [term(":quay"), term(":mill")])
        return {(" ".join(map(short, its)), score, name) for its, score, name in found}


def rename(kb):
    plan = stores.plan_of([("rename", term(":Etching"), term(":Radierung"))])
    stores.upgrade(kb, dataset(RENAMED), plan)


def test_advice_changes_nothing_but_the_evidence(kb):
    before = stores.whole(kb)
    stores.advise(kb, {ETCHING: 1, triple(":quay a :Print"): 0})
    assert stores.whole(kb) == before


def test_a_table_replaces_only_the_advice_of_its_name(kb, send):
    send(":quay;a;:Etching;0.9", ":mill;a;:Etching;0.1")
    send(":quay;a;:Woodcut;0.2", name="other")
    advised = send(":mill;a;:Woodcut;0.7", name=" classifier ")
    assert advised.summary == "Took 1 score from “classifier”, in place of its earlier advice."
    assert held(kb) == {(":mill a :Woodcut", 0.7, "classifier"), (":quay a :Woodcut", 0.2, "other")}
    withdraw(kb, "other", stores.TESTER)
    assert AdviceRow.objects.count() == 1
    with pytest.raises(Conflict, match="It has: classifier"):
        withdraw(kb, "other", stores.TESTER)


@pytest.mark.parametrize("written", ["0.25", "0,25", ".25", "2.5e-1", "25%", "25 %", "+0.250"])
def test_scores_as_programs_and_spreadsheets_write_them(kb, send, written):
    send(f":quay;a;:Etching;{written}", ":mill;a;:Etching;")
    assert held(kb) == {(":quay a :Etching", 0.25, "classifier")}


@pytest.mark.parametrize("written", ["1.5", "-0.1", "nan", "inf", "high", "25", "1e999", "0_1"])
def test_a_bad_score_refuses_the_table_and_keeps_the_earlier_advice(kb, send, written):
    send(":quay;a;:Etching;1")
    with pytest.raises(BadInput, match=r"row 3: the score, .* is not a number from 0 to 1"):
        send(":quay;a;:Woodcut;1", f":mill;a;:Etching;{written}")
    assert held(kb) == {(":quay a :Etching", 1, "classifier")}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "has no row with a score"),
        ([":quay;a;:Etching;1", ":quay;a;:Etching;0"], "Give each statement one score"),
        ([":pier;a;:Etching;1"], "row 2: <http://example.org/pier> is not an instance"),
        ([":quay;a;;1"], "the object is empty"),
    ],
)
def test_tables_that_say_nothing_usable(send, rows, cause):
    with pytest.raises(BadInput, match=cause):
        send(*rows)


@pytest.mark.parametrize("name", ["", " ", "x" * 61, "a\0b"])
def test_bad_names(send, name):
    with pytest.raises(BadInput, match="name needs 1 to 60"):
        send(":quay;a;:Etching;1", name=name)


def test_rows_about_what_is_not_there_are_left_out_and_counted(send):
    advised = send(":quay;a;:Etching;1", ":quay;a;:Etching;1", ":quay;a;:Fresco;1", ":x;a;:Print;1")
    assert (advised.taken, advised.left_out) == (1, 2)
    assert "row 4: <http://example.org/Fresco> is neither in" in advised.summary


def test_advice_follows_a_rename_and_its_undo(kb):
    stores.advise(kb, {ETCHING: 0.9})
    rename(kb)
    assert held(kb) == {(":quay a :Radierung", 0.9, "classifier")}
    stores.advise(kb, {triple(":mill a :Etching"): 0.8}, "late")
    assert (":mill a :Radierung", 0.8, "late") in held(kb)
    stores.undo_newest(kb)
    assert held(kb) == {(":quay a :Etching", 0.9, "classifier"), (":mill a :Etching", 0.8, "late")}


def test_advice_survives_an_archive(kb, tmp_path):
    stores.advise(kb, {ETCHING: 0.9})
    rename(kb)
    (tmp_path / "kb.zip").write_bytes(b"".join(archive(kb)))
    assert held(restore("copy", tmp_path / "kb.zip").kb) == held(kb) != set()


def test_advice_makes_a_group_under_the_advisers_name(kb):
    score_all(kb)
    stores.advise(kb, {ETCHING: 0.97, triple(":mill a :Etching"): 0.01}, "the eye")
    score_all(kb)
    with reading(kb) as store:
        advised, rest = groups(store, QuestionKey(CLASSES, term(":Print")))
        assert (advised.term, advised.reason) == (term(":Etching"), "advised by the eye")
        assert store.terms.text(advised.rows[0, 0]) == term(":quay")
    assert (advised.size, rest.size) == (1, 1)

"""Questions, groups and totals in the store, with scores that are fresh, old or missing."""

from dataclasses import replace

import numpy as np
import pytest

from kbstore.confirmation import NotAsShown
from kbstore.models import ScoreBlock
from kbstore.queries.workbench import questions
from kbstore.queries.workbench.evidence_groups import groups
from kbstore.queries.workbench.groups import rows_at
from kbstore.queries.workbench.selections import Selection, matching, size_of
from kbstore.queries.workbench.shown import Shown, offered_by_rows
from kbstore.services.curating.bulk_decisions import decide_all
from kbstore.services.curating.opening import open_under
from kbstore.services.curating.scoring import score_all
from kbstore.storage.snapshot import reading
from kbstore.storage.transaction import writing
from narrower.decisions.decision import Verdict
from narrower.errors import BadInput
from narrower.possibilities.dimensions import CLASSES
from narrower.possibilities.opening import Opening
from narrower.possibilities.questions import QuestionKey
from tests import stores
from tests.turtle import dataset, short, term, triple

pytestmark = pytest.mark.django_db

OLD = ":Print rdfs:subClassOf :Work . :Vase rdfs:subClassOf :Work ."
NEW = f"""{OLD}
    :Etching rdfs:subClassOf :Print . :Woodcut rdfs:subClassOf :Print ; rdfs:label "Woodcut" .
    :Amphora rdfs:subClassOf :Vase . :Krater rdfs:subClassOf :Vase . :Coin rdfs:subClassOf :Work .
"""
DATA = """
    :quay a :Print ; rdfs:label "Etching" . :mill a :Print ; rdfs:label "Etching" .
    :wave a :Print ; rdfs:label "Woodcut" . :dune a :Print ; rdfs:label "Dune" .
    :one a :Vase . :two a :Vase . :three a :Vase . :four a :Vase . :five a :Vase .
"""
PRINTS = QuestionKey(CLASSES, term(":Print"))


@pytest.fixture
def kb(monkeypatch):
    monkeypatch.setattr(ScoreBlock, "TERMS", 4)
    made = stores.create(dataset(OLD), dataset(DATA))
    stores.upgrade(made, dataset(NEW))
    return made


@pytest.fixture
def scored(kb):
    score_all(kb)
    return kb


def order(kb):
    with reading(kb) as store:
        return [short(question.key.term) for question in questions.everything(store)]


def totals(kb):
    with reading(kb) as store:
        return questions.totals(store)


def options(kb):
    with reading(kb) as store:
        return {short(option.term): option for option in questions.question(store, PRINTS).options}


def members(kb, key=PRINTS):
    with reading(kb) as store:
        return {
            group.term and short(group.term): sorted(
                map(short, store.terms.texts(group.rows[:, 0].tolist()).values())
            )
            for group in groups(store, key)
        }


def test_without_scores_the_counts_are_exact_and_the_largest_comes_first(kb):
    assert order(kb) == [":Vase", ":Print", ":Coin"]
    assert totals(kb) == (2, 1, 18, 9, 0, 0, 0, False)
    assert members(kb) == {None: [":dune", ":mill", ":quay", ":wave"]}


def test_with_scores_each_row_is_in_the_group_of_its_best_option(scored):
    assert totals(scored).scored
    assert list(options(scored)) == [":Etching", ":Woodcut"]
    assert members(scored) == {
        ":Etching": [":mill", ":quay"],
        ":Woodcut": [":wave"],
        None: [":dune"],
    }


def test_a_decision_leaves_the_numbers_at_once_and_its_undo_brings_them_back(scored):
    before = options(scored), totals(scored), members(scored)
    stores.decide(scored, "reject", triple(":quay a :Etching"))
    etching, was = options(scored)[":Etching"], before[0][":Etching"]
    assert (etching.possible, etching.with_evidence) == (3, 1)
    assert etching.expected < was.expected - 0.3
    assert members(scored)[None] == [":dune", ":quay"]
    stores.undo_newest(scored)
    assert (options(scored), totals(scored), members(scored)) == before


def test_a_record_that_loses_its_evidence_leaves_its_group_before_it_is_scored_again(scored):
    stores.correct(scored, retract=(term(":mill"), term("rdfs:label"), '"Etching"'))
    assert members(scored)[":Etching"] == [":quay"]


def test_after_a_load_old_scores_serve_and_the_new_records_wait_for_theirs(scored):
    stores.load(scored, dataset(':pier a :Print ; rdfs:label "Etching" .'), assume="open")
    assert not totals(scored).scored
    assert members(scored)[":Etching"] == [":mill", ":quay"]
    score_all(scored)
    assert totals(scored).scored
    assert members(scored)[":Etching"] == [":mill", ":pier", ":quay"]


def test_scores_of_an_earlier_version_are_not_read(scored):
    stores.upgrade(scored, dataset(f"{NEW} :Aquatint rdfs:subClassOf :Print ."))
    assert (totals(scored).expected, totals(scored).scored) == (0, False)
    stores.undo_newest(scored)
    score_all(scored)
    assert members(scored)[":Woodcut"] == [":wave"]


def test_a_group_is_decided_as_it_was_shown_or_not_at_all(scored):
    with reading(scored) as store:
        selection = groups(store, PRINTS)[0].selection
        offered = offered_by_rows(store, selection)
    shown = Shown(offered.size, offered.fingerprint)
    ScoreBlock.objects.all().delete()
    with pytest.raises(NotAsShown):
        decide_all(scored, selection, Verdict.ACCEPT, stores.TESTER, shown=shown)
    score_all(scored)
    assert decide_all(scored, selection, Verdict.ACCEPT, stores.TESTER, shown=shown).matched == 2
    accepted = {short(s) for s, _, o in stores.triples(scored) if o == term(":Etching")}
    assert accepted == {":mill", ":quay"}


def test_a_reader_works_filters_out_once_and_a_writer_each_time(kb, django_assert_num_queries):
    selection = Selection(term(":Etching"), CLASSES, text="Etching")
    with reading(kb) as store:
        assert size_of(store, selection) == 2
        with django_assert_num_queries(0):
            assert len(rows_at(store, selection, range(1, 25))) == 1
    with writing(kb, stores.TESTER, exclusive=True) as store:
        assert size_of(store, selection) == 2
        decide_all(kb, selection, Verdict.ACCEPT, stores.TESTER)
        assert size_of(store, selection) == 0


def test_a_name_that_is_no_groups_is_refused(scored):
    selection = questions.selection_of(PRINTS, term(":Etching"))
    with reading(scored) as store:
        assert not matching(store, replace(selection, evidence="n99999-ab-l")).exists()
        with pytest.raises(BadInput, match="must name a group"):
            matching(store, replace(selection, evidence="etchings"))


def test_what_a_rejection_would_lose(scored):
    likely = options(scored)[":Etching"].likely
    with reading(scored) as store:
        assert questions.likely_in(store, Selection(term(":Etching"), CLASSES)) == likely == 2
        assert questions.likely_in(store, Selection(term(":Etching"), CLASSES, text="Dune")) == 0
        assert questions.likely_in(store, Selection(term(":Krater"), CLASSES)) == 0
        assert questions.likely_in(store, questions.selection_of(PRINTS)) == 3
    assert totals(scored).likely == 3


def test_examples_have_evidence_for_their_option(scored):
    with reading(scored) as store:
        found = questions.examples(store, PRINTS, [term(":Woodcut"), term(":Etching")], 1)
        [woodcut], [etching] = found.values()
        assert store.terms.text(woodcut.s) == term(":wave")
    assert "woodcut" in woodcut.reason.lower()
    assert "etching" in etching.reason.lower()


@pytest.mark.parametrize(
    ("text", "expected"), [("WOOD", [":Print"]), ("vase", [":Vase"]), ("coin", []), ("", None)]
)
def test_a_search_finds_a_question_by_its_stated_term_or_an_option(kb, text, expected):
    with reading(kb) as store:
        found = questions.searched(store, questions.questions(store), text)
        assert [short(q.stated) for q in found] == (
            [":Vase", ":Print"] if expected is None else expected
        )


def test_an_unsure_rival_of_what_was_accepted_is_a_long_shot_at_once(kb):
    stores.advise(kb, {triple(":dune a :Etching"): 0.6, triple(":dune a :Woodcut"): 0.6})
    score_all(kb)
    assert options(kb)[":Woodcut"].with_evidence == 2
    stores.decide(kb, "accept", triple(":dune a :Etching"))
    with reading(kb) as store:
        assert {short(q.highest) for q in questions.long_shots(store)} == {":Coin", ":Woodcut"}


def test_what_is_opened_is_due_to_be_scored():
    kb = stores.create(dataset(NEW), dataset(DATA))
    open_under(kb, Opening(term(":Vase")), stores.TESTER)
    score_all(kb)
    assert totals(kb).scored
    open_under(kb, Opening(term(":Print")), stores.TESTER)
    assert not totals(kb).scored


@pytest.mark.parametrize("few", [0, 100])
def test_groups_among_the_rows_that_pass_a_filter(scored, few, monkeypatch):
    monkeypatch.setattr("kbstore.queries.workbench.evidence_groups._FEW", few)
    with reading(scored) as store:
        ids = store.terms.ids(map(term, (":quay", ":dune", ":one"))).values()
        found = groups(store, PRINTS, np.array([(id_, scored.base) for id_ in ids]))
        assert [[short(store.terms.text(s)) for s, _ in g.rows] for g in found] == [
            [":quay"],
            [":dune"],
        ]

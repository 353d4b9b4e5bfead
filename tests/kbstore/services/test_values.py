"""Values where they meet the rest: settings, undo out of order, refreshes and archives."""

import random
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from uuid import uuid4

import pytest
from django.db import connection

from kbstore.confirmation import NotAsShown
from kbstore.db.packing import pack, unpack
from kbstore.models import KnowledgeBase, Revision
from kbstore.queries.workbench import sweeps
from kbstore.queries.workbench.selections import Selection
from kbstore.queries.workbench.shown import Offering, Shown
from kbstore.queries.workbench.table import first_ends
from kbstore.services.curating import bulk_decisions, closing, undo
from kbstore.services.data.loads import load_data
from kbstore.services.ontology.values import set_values
from kbstore.storage.snapshot import reading
from narrower import KnowledgeBase as Library
from narrower.decisions.decision import Verdict
from narrower.errors import BadInput, Conflict
from narrower.possibilities.dimensions import PROPERTIES, values_of
from tests import copies, stores
from tests.stores import TESTER
from tests.turtle import dataset, short, term, triple

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("either_form")]

BROADER = "<http://www.w3.org/2004/02/skos/core#broader>"
OLD = f":prints {BROADER} :works . :portraits {BROADER} :works . :maps {BROADER} :works ."
NEW = f"""{OLD} :intaglio {BROADER} :prints . :etchings {BROADER} :intaglio .
    :woodcuts {BROADER} :prints . :portraitPrints {BROADER} :prints, :portraits ."""
DATA = ":a :about :prints . :b :about :prints, :portraits . :c :about :prints . :d :about :maps ."
ABOUT = term(":about")


@pytest.fixture
def kb():
    return copies.upgraded(OLD, DATA, NEW)


def of(subject, triples):
    return {short(o)[1:] for s, _, o in triples if s == term(subject)}


def possible(kb, subject):
    stores.assert_consistent(kb)
    return of(subject, stores.possible(kb, "refinement"))


def stated(kb, subject):
    return of(subject, stores.triples(kb))


def decide(kb, verdict, text):
    return stores.decide(kb, verdict, triple(text))


def test_a_concept_with_two_parents_is_possible_only_for_records_that_carry_both(kb):
    assert possible(kb, ":a") == {"intaglio", "etchings", "woodcuts"}
    assert possible(kb, ":b") == {"intaglio", "etchings", "woodcuts", "portraitPrints"}
    assert possible(kb, ":d") == set()
    assert stores.count(kb, "refinement") == 10


def test_records_with_the_same_value_share_one_profile(kb):
    with reading(kb) as store:
        assert sorted(store.value_profiles.live().values()) == [1, 1, 2]


def test_a_value_that_is_loaded_later_opens_nothing(kb):
    stores.load(kb, {triple(":e :about :prints"), triple(":d :about :prints")})
    assert possible(kb, ":e") == possible(kb, ":d") == set()


def test_a_first_value_opens_all_below_it_if_the_load_assumes_so(kb):
    stores.load(kb, {triple(":e :about :intaglio")}, "open")
    assert {"etchings", "woodcuts", "maps"} <= possible(kb, ":e")


def test_an_export_with_inferences_gains_no_broader_values(kb):
    decide(kb, "accept", ":a :about :etchings")
    assert of(":a", stores.triples(kb, inferred=True)) == {"prints", "etchings"}


def test_a_value_cannot_be_reopened_for_a_record_without_one(kb):
    stores.load(kb, {triple(":e a :Thing")})
    with pytest.raises(Conflict, match="has no value under"):
        decide(kb, "reopen", ":e :about :woodcuts")


def test_others_who_accepted_the_same_concept_are_not_in_the_way_of_an_undo(kb):
    before = stores.whole(kb)
    first, second = (decide(kb, "accept", f"{each} :about :woodcuts") for each in (":a", ":b"))
    undo.undo(kb, first.number, TESTER)
    assert "woodcuts" in possible(kb, ":a") & stated(kb, ":b")
    undo.undo(kb, second.number, TESTER)
    stores.assert_consistent(kb)
    assert stores.whole(kb) == before


def test_a_later_decision_on_the_same_values_stays(kb):
    first = decide(kb, "reject", ":a :about :woodcuts")
    decide(kb, "reject", ":a :about :etchings")
    undo.undo(kb, first.number, TESTER)
    assert possible(kb, ":a") == {"intaglio", "woodcuts"}


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_link_with_no_statement_outlives_its_concepts_absence(order):
    """The concept is an instance, then none, and then one again through another record."""
    data = dataset(":a :about :prints, :works . :b :about :prints . :c :shows :maps .")
    kb = stores.create(dataset(NEW), data, assume="open")
    set_values(kb, ABOUT, TESTER, replace_broader=True)
    decide(kb, "reject", ":c :about :prints")
    before = stores.whole(kb)
    made = [decide(kb, "accept", f"{each} :about :woodcuts") for each in (":a", ":b")]
    for position in order:
        undo.undo(kb, made[position].number, TESTER)
        stores.assert_consistent(kb)
        assert triple(":c :about :prints") not in stores.possible(kb)
    assert stores.whole(kb) == before


@pytest.mark.parametrize("replace_broader", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_undoing_in_any_order_leads_back_even_through_the_upgrade(seed, replace_broader):
    rng = random.Random(seed)
    kb = stores.create(dataset(OLD), dataset(DATA + " :a :shows :woodcuts ."), assume="open")
    set_values(kb, ABOUT, TESTER, replace_broader=replace_broader)
    start = stores.whole(kb)
    stores.upgrade(kb, dataset(NEW))
    standing = []
    for _ in range(7):
        pool = [t for t in sorted(stores.possible(kb, "refinement")) if t[1] == ABOUT]
        chosen = rng.choice([t for t in pool if t[2] == term(":woodcuts")] or pool)
        standing.append(stores.decide(kb, "accept", chosen).number)
    for number in rng.sample(standing, len(standing)):
        undo.undo(kb, number, TESTER)
        stores.assert_consistent(kb)
    undo.undo(kb, 2, TESTER)
    stores.assert_consistent(kb)
    assert stores.whole(kb) == start


class TestReplacingBroaderValues:
    @pytest.fixture(autouse=True)
    def replacing(self, kb):
        set_values(kb, ABOUT, TESTER, replace_broader=True)

    def test_the_broader_value_goes_and_its_other_refinements_stay_open(self, kb):
        changeset = decide(kb, "accept", ":b :about :intaglio")
        assert (changeset.added, changeset.removed) == (1, 1)
        assert stated(kb, ":b") == {"intaglio", "portraits"}
        assert possible(kb, ":b") == {"etchings", "woodcuts", "portraitPrints"}

    def test_an_undo_brings_it_back(self, kb):
        before = stores.whole(kb)
        selection = Selection(term(":woodcuts"), values_of(ABOUT))
        bulk_decisions.decide_all(kb, selection, Verdict.ACCEPT, TESTER)
        assert not any(o == term(":prints") for _, _, o in stores.triples(kb))
        stores.assert_consistent(kb)
        stores.undo_newest(kb)
        stores.assert_consistent(kb)
        assert stores.whole(kb) == before

    def test_a_later_decision_replaces_what_the_undone_one_had(self, kb):
        first = decide(kb, "accept", ":a :about :intaglio")
        second = decide(kb, "accept", ":a :about :etchings")
        undo.undo(kb, first.number, TESTER)
        assert (stated(kb, ":a"), possible(kb, ":a")) == ({"etchings"}, {"woodcuts"})

        stores.correct(kb, retract=triple(":a :about :etchings"))
        assert stated(kb, ":a") == {"prints"}
        stores.undo_newest(kb)
        load_data(kb, dataset(DATA + " :a :about :intaglio ."), TESTER, replace=True)
        assert stated(kb, ":a") == {"etchings", "intaglio"}
        stores.undo_newest(kb)
        undo.undo(kb, second.number, TESTER)
        assert (stated(kb, ":a"), len(possible(kb, ":a"))) == ({"prints"}, 3)

    def test_a_decision_is_replayed_with_the_setting_of_its_time(self, kb):
        first = decide(kb, "accept", ":a :about :intaglio")
        decide(kb, "accept", ":a :about :woodcuts")
        set_values(kb, ABOUT, TESTER, replace_broader=False)
        undo.undo(kb, first.number, TESTER)
        assert stated(kb, ":a") == {"woodcuts"}

    def test_a_fresh_export_does_not(self, kb):
        decide(kb, "accept", ":a :about :woodcuts")
        load_data(kb, dataset(DATA + " :e :about :maps ."), TESTER, replace=True)
        assert stated(kb, ":a") == {"woodcuts"}
        assert possible(kb, ":a") == {"intaglio", "etchings"}

    def test_retracting_the_last_narrower_value_does_in_the_store_and_the_library(self, kb):
        library = Library(dataset(OLD), dataset(DATA))
        library.upgrade(dataset(NEW))
        library.set_values(ABOUT, replace_broader=True)
        for concept in (":intaglio", ":etchings", ":woodcuts"):
            decide(kb, "accept", f":a :about {concept}")
            library.accept(*triple(f":a :about {concept}"))
        for concept, left in (
            (":etchings", {"intaglio", "woodcuts"}),
            (":woodcuts", {"intaglio"}),
            (":intaglio", {"prints"}),
            (":prints", set()),
        ):
            stores.correct(kb, retract=triple(f":a :about {concept}"))
            library.retract(*triple(f":a :about {concept}"))
            assert stated(kb, ":a") == of(":a", (quad[:3] for quad in library.quads())) == left
            stores.assert_consistent(kb)


def test_retracting_a_broader_value_takes_the_narrower_ones_and_can_keep_the_rest():
    library = Library(dataset(NEW), dataset(":a :about :etchings, :portraitPrints ."))
    library.retract(*triple(":a :about :prints"), keep_consequences=True)
    assert of(":a", (quad[:3] for quad in library.quads())) == {"portraits"}


def test_a_property_that_is_off_keeps_its_queue_and_follows_a_rename(kb):
    decide(kb, "reject", ":a :about :woodcuts")
    set_values(kb, ABOUT, TESTER, refine=False)
    assert (stores.count(kb, "refinement"), possible(kb, ":a")) == (0, set())
    declared = dataset(NEW + " :subject a rdf:Property .")
    stores.upgrade(kb, declared, stores.plan_of([("rename", ABOUT, term(":subject"))]))
    assert (stores.count(kb, "refinement"), possible(kb, ":a")) == (0, set())
    set_values(kb, term(":subject"), TESTER, refine=True)
    assert possible(kb, ":a") == {"intaglio", "etchings"}


def test_only_a_property_that_can_classify_has_settings(kb):
    with pytest.raises(BadInput, match="not a property"):
        set_values(kb, term(":nothing"), TESTER, refine=False)


def test_a_dropped_concept_stays_while_the_data_has_it(kb):
    stores.upgrade(kb, dataset(f":prints {BROADER} :works ."))
    with reading(kb) as store:
        assert store.schema.axioms.dropped == {term(":maps"), term(":portraits")}
        assert store.classifying == {ABOUT: 5}


def test_an_accepted_class_as_a_value_outlives_an_export_that_no_longer_has_that_class():
    old = ":Fever rdfs:subClassOf :Sign ."
    kb = stores.create(dataset(old), dataset(":a :has :Sign . :b :has :Ague ."))
    stores.upgrade(kb, dataset(old + " :Ague rdfs:subClassOf :Sign ."))
    decide(kb, "accept", ":a :has :Ague")
    load_data(kb, dataset(":a :has :Sign ."), TESTER, replace=True)
    assert stated(kb, ":a") == {"Sign", "Ague"}


def test_a_stale_bulk_decision_is_refused_and_says_who_came_and_went(kb):
    decide(kb, "reject", ":c :about :woodcuts")
    selection = Selection(term(":woodcuts"), values_of(ABOUT))
    with reading(kb) as store:
        offer, left, seen = Offering(store).of(selection, 2), sweeps.remaining(store), store.kb.head
    decide(kb, "reopen", ":c :about :woodcuts")
    decide(kb, "reject", ":a :about :woodcuts")
    shown = Shown(offer.size, offer.fingerprint, seen)
    with pytest.raises(NotAsShown) as refusal:
        bulk_decisions.decide_all(kb, selection, Verdict.ACCEPT, TESTER, shown=shown)
    came, went = refusal.value.differences
    assert (came, went.partition(",")[0]) == ("“c” has come into it.", "“a” has left it")
    with pytest.raises(NotAsShown, match="reject more"):
        closing.reject_remaining(kb, TESTER, Shown(left.size, left.fingerprint, seen))


@pytest.mark.parametrize("most_listed", [0, 100])
def test_rejecting_what_remains_is_remembered_whether_or_not_it_is_listed(
    kb, most_listed, monkeypatch
):
    monkeypatch.setattr(closing, "MOST_LISTED", most_listed)
    before = stores.whole(kb)
    assert closing.reject_remaining(kb, TESTER, Shown()).decided == 10
    assert stores.possible(kb, "refinement") == set()
    export = dataset(DATA + " :a :about :etchings .")
    assert load_data(kb, export, TESTER, replace=True, dry_run=True).summary.decisions_overruled
    stores.undo_newest(kb)
    assert stores.whole(kb) == before


@pytest.mark.parametrize("direct", [False, True])
def test_a_store_of_the_first_release_is_refined_from_its_next_upgrade_on(direct):
    kb = stores.create(dataset(OLD), dataset(DATA.replace(":maps", ":gone")))
    revision = Revision.objects.get(version__kb=kb)
    stored = unpack(revision.schema)
    for name in ("concepts", "broader", "broader_properties", "dropped"):
        del stored["axioms"][name]
    Revision.objects.filter(pk=revision.pk).update(schema=pack(stored), token=uuid4())
    kb.refresh_from_db()
    del kb.counts["values"]
    KnowledgeBase.objects.filter(pk=kb.pk).update(counts=kb.counts)

    stores.upgrade(kb, dataset(NEW), direct=direct)
    assert possible(kb, ":a") == {"intaglio", "etchings", "woodcuts"}


@pytest.mark.django_db(transaction=True)
def test_several_curators_accept_a_concept_that_is_no_instance_yet_at_once():
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has one writer at a time.")
    works = [f":w{number}" for number in range(6)]
    kb = stores.create(dataset(OLD), dataset("".join(f"{w} :about :prints ." for w in works)))
    stores.upgrade(kb, dataset(NEW))
    together = Barrier(len(works))

    def accept(work):
        for concept in (":woodcuts", ":intaglio", ":etchings"):
            together.wait(30)
            decide(kb, "accept", f"{work} :about {concept}")
        connection.close()

    with ThreadPoolExecutor(len(works)) as pool:
        list(pool.map(accept, works))
    assert [possible(kb, work) for work in works] == [set()] * len(works)


def test_an_accepted_broader_link_joins_the_hierarchy_at_the_next_upgrade():
    data = f"{DATA} :mine {BROADER} :prints . :new a :Thing ."
    kb = stores.create(dataset(OLD), dataset(data), assume="open")
    decide(kb, "accept", f":new {BROADER} :mine")
    stores.upgrade(kb, dataset(NEW))
    stores.assert_consistent(kb)
    assert triple(":a :about :new") in stores.possible(kb, "refinement")


def test_a_refinement_that_is_also_a_value_is_not_asked_of_the_link_too():
    schema = f"{OLD} :mainlyAbout rdfs:subPropertyOf :about ."
    data = ":a :about :prints ; :mainlyAbout :works . :b :about :prints ."
    kb = stores.create(dataset(schema), dataset(data), assume="open")
    with reading(kb) as store:
        as_links = first_ends(store, Selection(term(":mainlyAbout"), PROPERTIES), 10)
        assert list(as_links) == [(term(":b"), term(":prints"))]
    assert "prints" in possible(kb, ":a")

"""What a fresh export leaves standing of the curators' work."""

import pytest

from kbstore.models import Changeset
from kbstore.queries.data.reports import latest_report
from kbstore.queries.workbench.selections import Selection
from kbstore.services.curating import bulk_decisions, undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.decisions.decision import Verdict
from narrower.errors import BadInput
from narrower.plans import Plan, Step
from narrower.possibilities.dimensions import CLASSES
from tests import stores
from tests.narrower.plans.upgrades import plan_of
from tests.scenarios import n_triples
from tests.turtle import dataset, short, term, triple

pytestmark = pytest.mark.django_db

FIRST = """:Painting rdfs:subClassOf :Work . :Print rdfs:subClassOf :Work . :Loan a owl:Class .
    :paintedBy rdfs:subPropertyOf :madeBy . :printedBy rdfs:subPropertyOf :madeBy ."""
RENAMES = {":Work": ":Artwork", ":Print": ":Etching", ":Loan": ":Lent", ":madeBy": ":maker"}
EXPORT = """:a a :Work, :Loan ; :madeBy :ann . :b a :Work ; :madeBy :ann . :c a :Work .
    [] a :Work, :Loan ; rdfs:label "Untitled" ; :madeBy :ann ."""


def renamed(text, names=RENAMES):
    for old, new in names.items():
        text = text.replace(old, new)
    return text


def plan(action, names):
    return Plan(tuple(Step(action, term(old), term(new)) for old, new in names.items()))


def lines(triples):
    return {" ".join(map(short, each)) for each in triples}


def state(kb):
    return lines(stores.triples(kb)), lines(stores.possible(kb, "refinement"))


def replace(kb, text, **options):
    loaded = load_data(kb, dataset(text), stores.TESTER, replace=True, **options)
    stores.assert_consistent(kb)
    return loaded


def retract(kb, text):
    action = Changeset.Action.RETRACT
    return stores.edit(kb, [(*triple(text), "")], [], stores.TESTER, action, "Retracted")


@pytest.fixture
def kb():
    """With every sort of decision, on named and on blank instances."""
    kb = stores.create(dataset(FIRST), dataset(EXPORT), assume="open")
    stores.decide(
        kb, "accept", *map(triple, (":a a :Print", "_:b1 a :Print", ":a :printedBy :ann"))
    )
    stores.decide(kb, "reject", *map(triple, (":b a :Print", ":b :paintedBy :ann")))
    stores.decide(kb, "reject", triple("_:b1 :printedBy :ann"))
    paintings = Selection(term(":Painting"), CLASSES)
    bulk_decisions.decide_all(kb, paintings, Verdict.REJECT, stores.TESTER)
    retract(kb, ":a a :Loan")
    retract(kb, "_:b1 a :Loan")
    return kb


def test_every_decision_outlives_a_fresh_export(kb):
    stated, possible = state(kb)
    assert possible == {":c a :Print", ":a :paintedBy :ann", ":b :printedBy :ann"} | {
        "_:b1 :paintedBy :ann"
    }
    # The newcomer comes first, and so takes the label that the known blank node had.
    summary = replace(kb, f'[] rdfs:label "New" . {EXPORT}').summary
    now_stated, now_possible = state(kb)
    assert (now_stated > stated, len(now_stated - stated), now_possible) == (True, 1, possible)
    assert (summary.decisions_kept, summary.decisions_unmatched) == (10, 0)


@pytest.mark.parametrize("has_followed", [False, True])
def test_decisions_outlive_a_fresh_export_after_a_renaming(kb, has_followed):
    stores.upgrade(kb, dataset(renamed(FIRST)), plan("rename", RENAMES))
    stated, possible = state(kb)
    export = f"{EXPORT} :d a :Work ."
    loaded = replace(kb, renamed(export) if has_followed else export, follow_plans=True)
    assert state(kb) == (stated | {":d a :Artwork"}, possible)
    assert bool(loaded.outdated.statements) != has_followed
    assert loaded.summary.decisions_unmatched == 0


def test_an_outdated_export_is_pointed_out_and_brings_no_retracted_triple_back(kb):
    stores.upgrade(kb, dataset(renamed(FIRST)), plan("rename", RENAMES))
    loaded = replace(kb, EXPORT)
    assert loaded.outdated.terms[term(":Work")] == 4
    assert {":a a :Work", ":a a :Etching"} <= state(kb)[0]
    assert ":a a :Loan" not in state(kb)[0]


def test_a_retraction_holds_for_the_successor_of_a_replaced_class(kb):
    names = {":Loan": ":Lent"}
    stores.upgrade(kb, dataset(renamed(FIRST, names)), plan("replace", names))
    stated, possible = state(kb)
    replace(kb, f"{EXPORT} :c a :Loan .", follow_plans=True)
    assert state(kb)[0] == stated | {":c a :Lent"}
    assert state(kb)[1] == possible


def test_plans_are_followed_in_order_unless_they_were_undone():
    kb = stores.create(dataset(":A a owl:Class ."), dataset(":x a :A ."))
    for old, new in ("AB", "BC", "CD"):
        stores.upgrade(kb, dataset(f":{new} a owl:Class ."), plan("rename", {f":{old}": f":{new}"}))
    undo.undo(kb, None, stores.TESTER)
    load_data(kb, dataset(":y a :A . :z a :B ."), stores.TESTER, follow_plans=True)
    assert state(kb)[0] == {":x a :C", ":y a :C", ":z a :C"}


def test_a_name_that_a_later_version_took_up_again_is_not_moved():
    kb = stores.create(dataset(":A a owl:Class ."), dataset(":x a :A ."))
    stores.upgrade(kb, dataset(":B a owl:Class ."), plan("rename", {":A": ":B"}))
    stores.upgrade(kb, dataset(":A a owl:Class . :B a owl:Class ."))
    loaded = load_data(kb, dataset(":y a :A ."), stores.TESTER, follow_plans=True)
    assert (state(kb)[0], loaded.outdated.statements) == ({":x a :B", ":y a :A"}, 0)


def test_a_generalized_class_goes_to_the_parent_that_it_had_then():
    kb = stores.create(dataset(":A rdfs:subClassOf :B ."), dataset(":x a :A ."))
    stores.upgrade(kb, dataset(":B a owl:Class ."), Plan((Step("generalize", term(":A")),)))
    assert replace(kb, ":x a :A .", follow_plans=True).changeset is None


@pytest.mark.parametrize(
    "row",
    [
        "split :Person :Address link=:address property=:street",
        "split :Person :Address link=:address",
        "to_instances :Work :Genre link=:broader property=:genre",
        "cut :Novel",
    ],
)
def test_a_pattern_is_followed_once_whether_or_not_the_export_has_had_it(row):
    schema = ":Person a owl:Class . :Work a owl:Class . :street a rdf:Property ."
    export = ':ann a :Person ; :street "Quay" . [] a :Person ; :street "Pier" . :n a :Novel .'
    kb = stores.create(dataset(f"{schema} :Novel rdfs:subClassOf :Work ."), dataset(export))
    added = """:Address a owl:Class . :Genre a owl:Class .
        :address a rdf:Property . :broader a rdf:Property . :genre a rdf:Property ."""
    stores.upgrade(kb, dataset(schema + added), plan_of(row))
    behind = replace(kb, export, follow_plans=True)
    assert (behind.changeset, behind.outdated.statements > 0) == (None, True)
    abreast = replace(kb, n_triples(stores.triples(kb)), follow_plans=True)
    assert (abreast.changeset, abreast.outdated.statements) == (None, 0)


def test_a_dry_run_counts_the_decisions_that_find_no_match(kb):
    before = stores.whole(kb)
    summary = replace(kb, EXPORT.replace(":b a :Work ; :madeBy :ann .", ""), dry_run=True).summary
    assert lines(summary.unmatched_examples) == {
        ":b a :Print",
        ":b a :Painting",
        ":b :paintedBy :ann",
    }
    assert stores.whole(kb) == before


def test_an_undone_retraction_does_not_hold(kb):
    undo.undo(kb, retract(kb, ":c a :Work").number, stores.TESTER)
    assert replace(kb, EXPORT).changeset is None


def test_an_empty_export_is_refused(kb):
    with pytest.raises(BadInput, match="holds no statement"):
        replace(kb, "")


def test_the_report_drops_what_has_been_dealt_with():
    schema = """:A a owl:Class ; owl:disjointWith :B . :B a owl:Class .
        :Old a owl:Class ; owl:deprecated true ."""
    kb = stores.create(dataset(schema), dataset(":x a :A, :B . :y a :Old, :Odd, :Later ."))

    def findings():
        with reading(kb) as store:
            found = latest_report(store).found
        return set(map(short, [*found.unknown, *found.deprecated])), len(found.clashes)

    assert findings() == ({":Odd", ":Later", ":Old"}, 1)
    retract(kb, ":x a :B")
    newer = dataset(f"{schema} :Later rdfs:subClassOf :A .")
    stores.upgrade(kb, newer, plan("replace", {":Old": ":A"}))
    assert findings() == ({":Odd"}, 0)

import pickle

import pytest

from narrower.plans import BadPlan, Plan, Step
from tests.narrower.plans.upgrades import plan_of
from tests.turtle import ontology, start, term

STATE = start(
    ":A rdfs:subClassOf :Top . :B rdfs:subClassOf :Top . :p a rdf:Property . :q a rdf:Property .",
    ":x a :A, :Own .",
)
NEW = ontology(":C rdfs:subClassOf :Top . :D rdfs:subClassOf :Top . :r a rdf:Property .")


@pytest.mark.parametrize(
    ("lines", "row", "reason"),
    [
        (["renam :A :C"], 1, 'perhaps "rename"'),
        (["keep :B", "rename :A"], 2, 'needs the column "new"'),
        (["rename :Nope :C"], 1, "Nope> is unknown"),
        (["rename :A :Nope"], 1, "Nope> is unknown"),
        (["rename :A v2:A"], 1, "A> is unknown"),
        (["rename :A :Between", "rename :Between :Nope"], 2, "Nope> is unknown"),
        (["rename :C :A"], 1, "only in the new version"),
        (["replace :A :r"], 1, "is a class, but .* is a property"),
        (["replace :p :Between", "replace :Between :C"], 1, "is a property, but .* is a class"),
        (["replace :p rdf:type"], 1, "unknown"),
        (['replace :A "C"'], 1, "must hold the IRI"),
        (["cut :p"], 1, "is for a class"),
        (["split :A :C link=:D"], 1, '"link" takes a property'),
        (["move_property :p link=:p"], 1, "along itself"),
        (["rename :A :C", "delete :A"], 2, "contradicts row 1"),
        (["replace :A :C", "replace :A :D"], 2, "use ask"),
        (["ask :A :C", "keep :A"], 2, "contradicts row 1"),
        (["rename :A :C", "rename :B :C"], 2, "use replace"),
        (["replace :A :B", "delete :B"], 1, "contradicts row 2"),
        (["ask :A :B", "generalize :B"], 1, "contradicts row 2"),
        (["rename :A :A"], 1, "cycle"),
        (["replace :Own :A", "replace :A :B", "replace :B :A"], 3, "cycle"),
        (["generalize :Own"], 1, "no ancestor"),
        (["generalize :A :C"], 1, "is not above"),
        (["cardinality :p"], 1, '"min" or "max"'),
        (["cardinality :p max=one"], 1, "whole number"),
        (["cardinality :p min=1"], 1, 'needs the column "class"'),
        (["cardinality :p class=:A min=2 max=1"], 1, "more than"),
    ],
)
def test_a_bad_plan_is_refused_with_the_row_and_the_reason(lines, row, reason):
    plan = plan_of(*lines)
    with pytest.raises(BadPlan, match=f"^row {row}: .*{reason}") as refusal:
        plan.check(STATE.schema, NEW)
    assert pickle.loads(pickle.dumps(refusal.value)).step == plan.steps[row - 1]


@pytest.mark.parametrize(
    ("lines", "renames"),
    [
        ([], {}),
        (["rename :A :C", "rename :A :C"], {":A": ":C"}),
        (["rename :Own :C", "replace :p rdfs:comment"], {":Own": ":C"}),
        (["rename :A :Between", "rename :Between :C"], {":A": ":C", ":Between": ":C"}),
        (["rename :A :Between", "replace :Between :C"], {}),
        (["replace :A :B", "rename :B :C"], {":B": ":C"}),
    ],
)
def test_only_an_unbroken_chain_of_renames_is_a_rename(lines, renames):
    plan = plan_of(*lines)
    plan.check(STATE.schema, NEW)
    assert plan.mapping.renames == {term(old): term(new) for old, new in renames.items()}


def test_asks_follow_chains():
    plan = plan_of("ask :A :B", "ask :A :D", "rename :B :C")
    assert plan.mapping.asks == {term(":A"): (term(":C"), term(":D"))}


def test_a_row_with_no_place_is_named_by_its_term():
    with pytest.raises(BadPlan, match=r"row for <http://example\.org/Nope>"):
        Plan([Step("keep", term(":Nope"))]).check(STATE.schema, NEW)

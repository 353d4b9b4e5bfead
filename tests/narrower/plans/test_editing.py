from dataclasses import replace

import pytest

from narrower.errors import Conflict
from narrower.plans import Plan, editing
from tests.narrower.plans.upgrades import lines_of, plan_of
from tests.turtle import ontology, short, start


def step(line):
    return plan_of(line).steps[0]


def test_an_added_row_displaces_only_keep_and_an_adopted_one_any_fate():
    plan = plan_of("keep :A", "ask :B :X", "split :B :X link=:p")
    assert "keep :A" not in lines_of(editing.added(plan, step("delete :A")))
    assert lines_of(editing.added(plan, step("delete :B"))) == {*lines_of(plan), "delete :B"}
    assert lines_of(editing.adopted(plan, step("ask :B :Y"))) == {*lines_of(plan), "ask :B :Y"}
    replaced = editing.adopted(plan, step("replace :B :Y"))
    assert lines_of(replaced) == {"keep :A", "split :B :X", "replace :B :Y"}


def test_a_changed_row_keeps_its_place_and_loses_evidence_that_spoke_for_another():
    first = replace(step("rename :A :X"), evidence="both have the code A")
    plan, key = Plan((first, step("keep :B"))), editing.key_of(first)
    after = editing.changed(plan, key, replace(first, new=step("keep :Y").old))
    assert [(short(s.old), s.evidence) for s in after.steps] == [(":A", ""), (":B", "")]
    with pytest.raises(Conflict, match="no longer in the plan"):
        editing.without(after, key)


def test_every_bad_row_gets_its_reason():
    schema = ":A a owl:Class . :B a owl:Class . :p a rdf:Property ."
    plan = plan_of("replace :A :p", "keep :B", "delete :B", "keep :Nothing")
    found = editing.faults(plan, start(schema, ":x a :A .").schema, ontology(schema))
    reasons = {step.place: reason for step, reason in found.items()}
    assert reasons.keys() == {"row 1", "row 3", "row 4"}
    assert "is a property" in reasons["row 1"]
    assert "contradicts row 2" in reasons["row 3"]

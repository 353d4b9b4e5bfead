import json

import pytest

from narrower.changes import diff
from narrower.plans import NoticeKind, Preview
from narrower.possibilities.kinds import Kind
from tests.narrower.plans.upgrades import upgrade
from tests.turtle import short, start, term

BARE = """
    :Cat rdfs:subClassOf :Animal, [ owl:onProperty :eats ; owl:someValuesFrom :Animal ] .
    :eats rdfs:domain :Animal . :Toy a owl:Class .
"""
LABELLED = BARE + ':Cat rdfs:label "cat" . :Toy rdfs:label "toy" .'
STATE = start(LABELLED, ":a a :Cat, :Toy . :b :eats :a .")


def notices(seen):
    return {notice.kind for notice in seen.notices}


def test_a_version_without_its_labels_affects_no_instance():
    after, seen = upgrade(STATE, BARE)
    changes = diff(STATE.ontology.dataset, after.ontology.dataset).summary
    assert seen.headline(changes) == "2 labels removed, no structural change, no instance affected"
    assert notices(seen) == {NoticeKind.NO_INSTANCE_AFFECTED}


@pytest.mark.parametrize(
    "more",
    [
        ":Kitten rdfs:subClassOf :Cat .",
        ":Animal rdfs:subClassOf :Being .",
        ":eats rdfs:subPropertyOf rdfs:seeAlso .",
        ":Cat owl:disjointWith :Toy .",
        ":Toy owl:deprecated true .",
    ],
)
def test_instances_are_affected_though_no_statement_changes(more):
    _, seen = upgrade(STATE, LABELLED + more)
    assert seen.affects_instances


def test_the_same_version_is_told_whatever_its_blank_nodes_are_called():
    respelled = LABELLED.replace("[ owl", "_:other . _:other owl").replace("]", "")
    assert NoticeKind.SAME_VERSION in notices(upgrade(STATE, respelled)[1])
    changed = respelled.replace("someValuesFrom", "allValuesFrom")
    assert NoticeKind.SAME_VERSION not in notices(upgrade(STATE, changed)[1])


def test_an_unrelated_ontology_and_a_missing_import_are_pointed_out():
    _, seen = upgrade(STATE, ":Pump a owl:Class . :o owl:imports :units .")
    assert notices(seen) == {
        NoticeKind.UNRELATED,
        NoticeKind.DROPPED_FILE,
        NoticeKind.MISSING_IMPORT,
    }


def test_only_new_clashes_are_shown():
    disjoint = LABELLED + ":Animal owl:disjointWith :Toy ."
    state = start(disjoint, ":a a :Cat, :Toy . :b a :Cat, :Doll .")
    new = disjoint.replace(":Toy", ":Plaything") + ":Doll rdfs:subClassOf :Plaything ."
    _, seen = upgrade(state, new, "rename :Toy :Plaything")
    assert [(clash.instances, clash.examples) for clash in seen.clashes] == [(1, (term(":b"),))]


def test_lost_types_and_the_work_to_come_survive_json():
    new = ":Cat rdfs:subClassOf :Animal . :Kitten rdfs:subClassOf :Cat . :Toy a owl:Class ."
    _, seen = upgrade(STATE, new, "keep :eats")
    assert seen.types_lost == {term(":Animal"): 1}
    assert (seen.possible_before[Kind.REFINEMENT], seen.possible_after[Kind.REFINEMENT]) == (0, 1)
    assert seen.questions == {term(":Kitten"): 1}
    restored = Preview.from_json(json.loads(json.dumps(seen.to_json())))
    assert restored == seen
    assert "Inferred classes lost:\n  :Animal: 1 instance" in restored.describe(short)

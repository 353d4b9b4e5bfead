import json

import pytest

from narrower.errors import BadInput
from narrower.plans import Plan, TermRole, propose
from narrower.plans.review import Review, review
from narrower.plans.review.agenda import agenda
from narrower.plans.review.outline import TOP
from narrower.plans.review.term_index import matching
from tests.narrower.plans.upgrades import lines_of, plan_of
from tests.turtle import PREFIXES, ontology, short, start, term


def reviewed(old, data, new):
    state, version = start(old, data), ontology(new)
    found = review(state, version, propose(state, version), "", PREFIXES)
    assert Review.from_json(json.loads(json.dumps(found.to_json()))) == found
    return found


def drawn(nodes):
    return {
        short(node.term): (
            "" if node.parent == TOP else short(nodes[node.parent].term),
            *node.marks,
        )
        for node in nodes
    }


def test_the_outline_has_what_changed_under_its_ancestors_and_nothing_else():
    same = ":Quiet rdfs:subClassOf :Top . :A rdfs:subClassOf :Top . :B rdfs:subClassOf :Top ."
    found = reviewed(
        same + ":Gone rdfs:subClassOf :A . :Too rdfs:subClassOf :Gone . :M rdfs:subClassOf :A .",
        ":x a :M .",
        same + ":M rdfs:subClassOf :B . :B owl:deprecated true . :New rdfs:subClassOf :M .",
    )
    assert drawn(found.classes) == {
        ":Top": ("",),
        ":A": (":Top",),
        ":B": (":Top", "deprecated"),
        ":Gone": (":A", "removed"),
        ":Too": (":Gone", "removed"),
        ":M": (":B", "moved"),
        ":New": (":M", "added"),
    }
    assert found.classes[0].changed_below == 5


def test_a_namespace_move_marks_only_the_real_changes():
    tree = "{0}:Fan rdfs:subClassOf {0}:Device . {0}:Pump rdfs:subClassOf {0}:Device ."
    new = tree.format("v2") + "v2:Jet rdfs:subClassOf v2:Fan ."
    found = reviewed(tree.format("v1"), ":x a v1:Fan . :y a v1:Pump .", new)
    assert {name: marks for name, (_, *marks) in drawn(found.classes).items() if marks} == {
        "v2:Jet": ["added"]
    }
    move = found.changes.groups[0].items[0]
    assert (move.name, move.statements) == ("Move_Namespace", 2)


def test_a_move_bears_on_the_statements_below_it_and_wording_on_none():
    same = ":Low rdfs:subClassOf :M . :A a owl:Class . :B a owl:Class ."
    found = reviewed(
        same + ":M rdfs:subClassOf :A .",
        ":x a :Low . :y a :Low .",
        same + ':M rdfs:subClassOf :B . :Low rdfs:label "low" .',
    )
    weights = {item.name: item.statements for group in found.changes.groups for item in group.items}
    assert weights == {"Move_Class": 2, "Add_Label": 0}


def test_an_aliass_preferred_name_is_on_offer_until_the_plan_takes_it():
    old = ":AHU rdfs:subClassOf :Unit . :Handler rdfs:subClassOf :Unit ."
    found = reviewed(old, ":x a :AHU .", old + ":AHU brick:aliasOf :Handler .")
    (item,) = agenda(found, found.proposal.plan, {})
    assert item.needs_a_look
    assert lines_of(Plan(item.offers)) == {"replace :AHU :Handler"}
    (item,) = agenda(found, plan_of("replace :AHU :Handler"), {})
    assert (item.needs_a_look, item.offers) == (False, [])


def test_terms_that_only_change_their_namespace_come_last_however_much_they_are_used():
    tree = "{0}:Fan rdfs:subClassOf {0}:Device . {0}:Pump rdfs:subClassOf {0}:Device ."
    old = tree.format("v1") + "v1:Valve rdfs:subClassOf v1:Device ."
    found = reviewed(old, ":x a v1:Fan . :y a v1:Fan . :z a v1:Valve .", tree.format("v2"))
    items = agenda(found, found.proposal.plan, {})
    assert [item.about.label for item in items] == ["Valve", "Fan", "Device", "Pump"]


def test_terms_are_found_by_label_and_never_guessed():
    both = """:A a owl:Class ; rdfs:label "Bank (river)" . :B a owl:Class ; rdfs:label "Twin" .
        :C a owl:Class ; rdfs:label "twin" . :D a owl:Class ; rdfs:label "Sand bank" ."""
    index = reviewed(both, ":x a :D .", both).term_index
    classes = index.having([TermRole.CLASS], new=True)
    assert [each.short for each in matching(classes, "BANK")] == [":A", ":D"]
    for text in ("bank (river)", ":A", "http://example.org/A", index[term(":A")].spelled):
        assert index.meant_by(text, classes) == term(":A")
    with pytest.raises(BadInput, match="Several terms are called “Twin”: :B, :C"):
        index.meant_by("Twin", classes)
    with pytest.raises(BadInput, match="No term that fits"):
        index.meant_by("Bank", classes)


def test_what_has_no_effect_on_the_data_does_not_touch_it():
    same = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :Old a owl:Class . :p a rdf:Property ."
    found = reviewed(
        same + ":p rdfs:domain rdfs:Resource .",
        ":x a :A ; :p :A .",
        same + ":A rdfs:subClassOf :C . :Old dct:isReplacedBy :A .",
    )
    weights = {item.name: item.statements for group in found.changes.groups for item in group.items}
    assert weights == {"Delete_Domain": 0, "Add_Superclass": 0, "Add_Replacement": 0}


def test_a_class_that_is_only_a_value_is_counted_in_records():
    found = reviewed(":A a owl:Class .", ":x :p :A ; :q :A .", ":A a owl:DeprecatedClass .")
    retired = found.changes.groups[0].items[0]
    assert (retired.name, retired.statements, retired.records) == ("Deprecate_Term", 2, 1)

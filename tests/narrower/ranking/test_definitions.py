"""OWL definitions as evidence."""

import pytest

from narrower.ranking import Confidence
from tests.narrower.ranking.upgrades import kinds, suggested, upgraded

OLD = ":Work a owl:Class . :Monk rdfs:subClassOf :Person . :paintedBy rdfs:subPropertyOf :by ."
OF_OIL = "[ owl:onProperty :madeOf ; owl:hasValue :oil ]"
BY_A_PERSON = "[ owl:onProperty :by ; owl:someValuesFrom :Person ]"
BOTH = f"[ owl:intersectionOf ( :Work {OF_OIL} {BY_A_PERSON} ) ]"
BY_A_ROMAN = """[ owl:onProperty :by ; owl:someValuesFrom
    [ owl:intersectionOf ( :Person [ owl:onProperty :from ; owl:hasValue :rome ] ) ] ]"""


def suggestion(expression, data, relation="owl:equivalentClass"):
    added = f"{kinds('Work', 'K1', 'K2')} :K2 {relation} {expression} ."
    return suggested(upgraded(OLD, added, f":x a :Work . {data}"), ":x")["K2"]


@pytest.mark.parametrize(
    ("expression", "data", "shown"),
    [
        (OF_OIL, ':x :madeOf :oil . :oil rdfs:label "oil paint" .', "madeOf: oil paint"),
        (BY_A_PERSON, ":x :paintedBy :a . :a a :Monk .", "paintedBy: Person"),
        (BOTH, ":x :madeOf :oil ; :by [ a :Person ] .", "madeOf: oil, by: Person"),
        (f"[ owl:unionOf ( {BY_A_PERSON} {OF_OIL} ) ]", ":x :madeOf :oil .", "madeOf: oil"),
        (
            "[ owl:onProperty [ owl:inverseOf :owns ] ; owl:hasValue :a ]",
            ":a :owns :x .",
            "linked from (owns): a",
        ),
        (BY_A_ROMAN, ":x :by :a . :a a :Person ; :from :rome .", "from: rome"),
    ],
)
def test_a_record_that_meets_the_definition_is_sure(expression, data, shown):
    found = suggestion(expression, data)
    assert (found.confidence, found.score) == (Confidence.SURE, 0.999)
    assert found.why.startswith("meets the definition (")
    assert f"{shown})" in found.why


@pytest.mark.parametrize(
    ("expression", "data"),
    [
        (BOTH, ":x :madeOf :oil ."),
        (BY_A_PERSON, ":x :by :a . :a a :Work ."),
        (BY_A_ROMAN, ":x :by :a, :b . :a a :Person . :b :from :rome ."),
        (f"[ owl:intersectionOf ( {OF_OIL} [ owl:complementOf :Person ] ) ]", ":x :madeOf :oil ."),
        ("[ owl:onProperty :by ; owl:allValuesFrom :Person ]", ":x :by [ a :Person ] ."),
        ("[ owl:onProperty :by ; owl:minCardinality 2 ]", ":x :by :a ."),
        ("_:loop . _:loop owl:intersectionOf ( _:loop _:loop _:loop )", ""),
    ],
)
def test_a_part_of_the_definition_is_not_enough(expression, data):
    assert suggestion(expression, data).confidence is not Confidence.SURE


def test_what_all_members_have_is_only_a_hint():
    found = suggestion(OF_OIL, ":x :madeOf :oil .", relation="rdfs:subClassOf")
    assert found.why == "madeOf: oil, which is expected of it"
    assert found.confidence is not Confidence.SURE

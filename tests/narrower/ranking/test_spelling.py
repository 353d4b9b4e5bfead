"""Which words of a title or an identifier stand for a term's words."""

import pytest

from narrower.ranking import Confidence
from tests.narrower.ranking.upgrades import kinds, suggested, upgraded

SUBJECTS = ["reclining", "falling", "leaning", "wooded", "sky", "man", "standing", "portrait"]
SUBJECTS += ["hill", "ease", "horse", "moon", "light", "landscape"]
OTHERS = "garden gardens flower flowers bridge bridges street streets"
NEAR_MISSES = [
    "release",
    "The Pathetic Fallacy, 1971",
    "Leading",
    "Wooden",
    "Wooden Figure 2",
    "Skye",
    "Bogeyman",
    "Pile Up",
    "Port",
    "Port at Dawn",
]
FORMS = {
    "Two Horses": "horse",
    "Hills": "hill",
    "Moonlight": "moon",
    "Lanndscape": "landscape",
    "Girl Looking Up": "c1",
}


@pytest.fixture(scope="module")
def gallery():
    added = kinds("any", *SUBJECTS, *OTHERS.split(), "c1", relation="skos:broader")
    added += ':c1 skos:prefLabel "looking up" .'
    titles = enumerate([*NEAR_MISSES, *FORMS])
    data = "".join(f':w{n} dct:subject :any ; dct:title "{title}" . ' for n, title in titles)
    data += """:by dct:subject :any ; dct:creator :p1, :p2 .
        :p1 a :Person ; rdfs:label "Percy Standing" . :p2 a :Person ; rdfs:label "Anthony Hill" ."""
    return upgraded(":any a skos:Concept .", added, data)


def with_evidence(kb, name):
    return {term for term, s in suggested(kb, name).items() if s.why != "no evidence"}


@pytest.mark.parametrize("title", NEAR_MISSES)
def test_another_word_that_is_spelt_nearly_alike_is_no_evidence(gallery, title):
    assert not with_evidence(gallery, f":w{NEAR_MISSES.index(title)}")


@pytest.mark.parametrize("title", FORMS)
def test_another_form_of_the_word_is_evidence(gallery, title):
    assert FORMS[title] in with_evidence(gallery, f":w{[*NEAR_MISSES, *FORMS].index(title)}")


def test_a_part_of_a_neighbours_proper_name_is_no_evidence(gallery):
    assert not with_evidence(gallery, ":by")


def test_a_label_abbreviates_where_the_word_beside_it_bears_that_out():
    added = kinds("Sensor", "Zone_Temperature_Sensor", "Zone_Humidity_Sensor")
    kb = upgraded(":Sensor a owl:Class .", added, ':x a :Sensor ; rdfs:label "Zone Temp" .')
    best, other = suggested(kb, ":x").values()
    assert best.object.endswith("Zone_Temperature_Sensor>")
    assert best.score > 2 * other.score


def test_a_title_in_an_iri_does_not_abbreviate():
    kb = upgraded(
        ":Work a owl:Class .", kinds("Work", "Manuscript"), ":Sharp_Dressed_Man a :Work ."
    )
    assert suggested(kb, ":Sharp_Dressed_Man")["Manuscript"].confidence is Confidence.NO_EVIDENCE


def test_a_class_that_the_stated_property_asks_for_is_no_reason_for_a_narrower_one():
    old = ":hasType rdfs:range :Type ."
    added = ":exemplifies rdfs:subPropertyOf :hasType ; rdfs:range :Type ."
    kb = upgraded(old, added, ":x :hasType :y . :y a :Type .")
    assert [s.why for s in kb.suggestions()] == ["no evidence"]

"""What is read of a record, and what in it does not count."""

import pytest

from narrower.ranking import Confidence
from tests.narrower.ranking.upgrades import TRUSTED, kinds, opened, suggested, upgraded

PAINTINGS = ":Painting a owl:Class .", kinds("Painting", "OilPainting", "Watercolour", "Fresco")
PRINTS = (
    ':photographs a skos:Concept ; skos:prefLabel "photographs" .',
    """
    :c1 skos:broader :photographs ; skos:prefLabel "gelatin silver prints" .
    :c2 skos:broader :photographs ; skos:prefLabel "albumen silver prints" .
    :c3 skos:broader :photographs ; skos:prefLabel "daguerreotypes (photographs)" .""",
)


def test_the_label_of_what_it_links_to_is_evidence():
    data = ':x a :Painting ; :madeOf :m7 . :m7 a :Material ; rdfs:label "oil paint" .'
    ranked = suggested(upgraded(*PAINTINGS, data), ":x")
    assert next(iter(ranked)) == "OilPainting"
    assert ranked["OilPainting"].why == 'madeOf: "oil paint"'
    assert ranked["Fresco"].confidence is Confidence.NO_EVIDENCE


@pytest.mark.parametrize(
    ("statements", "place"),
    [
        (':x :medium "{}" .', "medium"),
        (':x :referredToBy [ :note "{}" ] .', "referredToBy \u203a note"),
        ('[ :about :x ; :note "{}" ] .', "linked from (about) \u203a note"),
    ],
)
def test_a_note_that_is_the_name_of_a_concept_makes_it_likely(statements, place):
    data = ":x :hasType :photographs . " + statements.format("Gelatin silver print")
    ranked = suggested(upgraded(*PRINTS, data), ":x")
    assert next(iter(ranked)) == "c1"
    assert ranked["c1"].why == f'{place}: "Gelatin silver print"'
    assert ranked["c1"].confidence is Confidence.LIKELY
    assert ranked["c2"].confidence not in TRUSTED


def test_a_long_text_is_quoted_around_the_match():
    text = "Given by the artist's family in the spring of 1961 and then taken for a fresco by all"
    kb = upgraded(*PAINTINGS, f':x a :Painting ; :note "{text} who saw it in the hall" .')
    why = suggested(kb, ":x")["Fresco"].why
    assert why.startswith('note: "…')
    assert "for a fresco by" in why
    assert set(why.split("…")[1].strip('"').split()) <= {*text.split(), "who", "saw", "it", "hall"}


def test_the_parts_of_a_compound_are_matched():
    added = kinds("Gemälde", "Ölgemälde", "Temperagemälde")
    kb = upgraded(":Gemälde a owl:Class .", added, ':x a :Gemälde ; :technik "Öl auf Leinwand" .')
    assert suggested(kb, ":x")["Ölgemälde"].why == 'technik: "Öl auf Leinwand"'


@pytest.mark.parametrize(
    ("parent", "child", "record"),
    [
        ("Room", "Rest_Room", ":room_R179 a :Room ."),
        ("Room", "Restroom", ":room_R179 a :Room ."),
        ("Room", "Rest_Room", ":re_179 a :Room ."),
        ("Command", "Preheat_Command", ":vav_reheat a :Command ."),
        ("Software", "OperatingSystem", ':x a :Software ; :operatingSystem "Linux" .'),
        ("Work", "Manuscript", ':x a :Work ; rdfs:label "Sharp Dressed Man" .'),
        ("Work", "Work_of_Art", ':x a :Work ; rdfs:label "Best of Bach" .'),
    ],
)
def test_words_that_tell_nothing_are_no_evidence(parent, child, record):
    kb = upgraded(f":{parent} a owl:Class .", kinds(parent, child), record)
    [only] = suggested(kb, record.split()[0]).values()
    assert only.confidence is Confidence.NO_EVIDENCE
    assert only.score < 0.1


def test_a_word_in_every_iri_is_no_evidence():
    names = ["quay", "mill", "ada", "dawn", "storm", "watercolour"]
    data = "".join(f":fresco_{name} a :Painting . " for name in names)
    ranked = suggested(upgraded(*PAINTINGS, data), ":fresco_watercolour")
    assert next(iter(ranked)) == "Watercolour"
    assert ranked["Fresco"].confidence is Confidence.NO_EVIDENCE


def test_what_links_to_a_fresco_is_not_therefore_one():
    data = ":x a :Painting ; :near :y . :y a :Fresco ."
    assert suggested(opened("".join(PAINTINGS), data), ":x")["Fresco"].why == "no evidence"


def test_each_stated_value_has_its_own_likely_one():
    old = ":animals a skos:Concept . :buildings a skos:Concept ."
    added = kinds("animals", "horse", "dog", relation="skos:broader")
    added += kinds("buildings", "castle", "mill", relation="skos:broader")
    data = ':x dct:subject :animals, :buildings ; :shows "horse", "castle" .'
    ranked = suggested(upgraded(old, added, data), ":x")
    assert {name for name, s in ranked.items() if s.confidence in TRUSTED} == {"horse", "castle"}


def test_neither_other_values_nor_the_ends_of_names_name_a_value():
    old = ':adults a skos:Concept . :towns a skos:Concept ; skos:prefLabel "man-made features" .'
    added = kinds("adults", "man", "hay", "creator", relation="skos:broader")
    data = ':x dct:subject :adults, :towns ; dct:creator [ rdfs:label "Francis Hayman" ] .'
    assert {s.why for s in suggested(upgraded(old, added, data), ":x").values()} == {"no evidence"}


def test_a_sibling_scores_lower_than_a_narrower_term_on_the_same_evidence():
    old = kinds("Thing", "Person")
    data = ':x a :Person ; :note "pilot" .'
    narrower, sibling = (upgraded(old, kinds(p, "Pilot"), data) for p in ("Person", "Thing"))
    assert suggested(sibling, ":x")["Pilot"].score < suggested(narrower, ":x")["Pilot"].score
    assert suggested(sibling, ":x")["Pilot"].confidence is Confidence.UNSURE


def test_what_has_all_parents_of_a_class_may_well_have_the_class():
    old = kinds("Alarm", "Low", "Return")
    added = kinds("Low", "K1", "K2") + kinds("Return", "K2")
    ranked = suggested(upgraded(old, added, ":x a :Low, :Return ."), ":x")
    assert [(name, s.why) for name, s in ranked.items()] == [
        ("K2", "is both Low and Return"),
        ("K1", "no evidence"),
    ]


def test_a_value_that_the_records_of_its_parent_often_name_comes_first_for_the_others():
    old = ":transport a skos:Concept . :people a skos:Concept ."
    added = kinds("transport", "cart", "van", "train", relation="skos:broader")
    titles = [("transport", "A Train")] * 4 + [("transport", "After van Gogh")] * 6
    titles += [("people", "After van Gogh")] * 60 + [("transport", "Untitled")]
    data = "".join(
        f':w{n} dct:subject :{subject} ; dct:title "{title}" . '
        for n, (subject, title) in enumerate(titles)
    )
    assert next(iter(suggested(upgraded(old, added, data), ":w70"))) == "train"


def test_a_name_that_several_values_have_counts_for_less():
    old = ":adults a skos:Concept . :nudes a skos:Concept ."
    added = kinds("adults", "figure", "woman", relation="skos:broader")
    twin = ':c9 skos:broader :nudes ; skos:prefLabel "figure" .'
    data = ':x dct:subject :adults ; dct:title "Reclining Figure" .'
    alone, shared = (suggested(upgraded(old, added + more, data), ":x") for more in ("", twin))
    assert shared["figure"].score < alone["figure"].score


def test_a_word_that_counts_for_no_option_is_no_match_at_all():
    kb = upgraded(*PAINTINGS, ':x a :Painting ; :by :p . :p a :Person ; rdfs:label "Ada Fresco" .')
    assert {s.why for s in suggested(kb, ":x").values()} == {"no evidence"}


def test_a_property_that_is_meant_for_the_subjects_class_is_not_therefore_likely():
    old = ":Media a owl:Class . :description a rdf:Property ."
    added = ":sha256 rdfs:subPropertyOf :description ; rdfs:domain :Media ."
    [only] = upgraded(old, added, ':x a :Media ; :description "A beach" .').suggestions()
    assert only.confidence is Confidence.UNSURE

"""Ranking before any decision."""

import pytest

from narrower.ranking import Confidence
from narrower.rdf.terms import literal
from narrower.rdf.vocabulary import OWL, RDF, RDFS, SKOS, schema_org
from tests.narrower.ranking.workshop import SENSORS, Workshop, below, ex, typed


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("temp_sensor_R179", "Temperature_Sensor"),
        ("ZoneTemp3", "Zone_Temperature_Sensor"),
        ("AHU1_RAT", "Return_Air_Temperature_Sensor"),
        ("VLV_2", "Valve_Sensor"),
        ("OCCSENSOR", "Occupancy_Sensor"),
        ("tempreature", "Temperature_Sensor"),
        ("room1_co2", "CO2_Sensor"),
        ("flows/x17", "Flow_Sensor"),
    ],
)
def test_the_name_tells_the_class(name: str, expected: str) -> None:
    workshop = Workshop(SENSORS, typed("Sensor", name))
    assert workshop.first(name) == expected
    assert workshop.ranked(name)[expected].why == f'name: "{name}"'


@pytest.mark.parametrize(
    ("synonym", "label"),
    [
        ("Débitmètre", "DEBITMETRE 4"),
        ("Durchfluss", "Kaltwasserdurchfluss 2"),
        ("Датчик расхода", "расход воды"),
        ("流量传感器", "三楼冷水流量"),
        ("مقياس التدفق", "التدفق 3"),
    ],
)
def test_labels_meet_synonyms_in_any_language(synonym: str, label: str) -> None:
    ontology = [*SENSORS, (ex("Flow_Sensor"), SKOS.altLabel, literal(synonym))]
    data = [*typed("Sensor", "17"), (ex("17"), RDFS.label, literal(label))]
    assert Workshop(ontology, data).first("17") == "Flow_Sensor"


@pytest.mark.parametrize(
    ("data", "why"),
    [
        ([(ex("y"), ex("has"), ex("x")), *typed("Valve", "y")], "linked from (has): Valve"),
        ([(ex("x"), ex("note"), literal("on the valve"))], 'note: "on the valve"'),
        ([(ex("x"), ex("valveSize"), literal("3"))], "has valveSize"),
    ],
)
def test_what_is_around_a_nameless_instance_tells_its_class(data: list, why: str) -> None:
    workshop = Workshop(SENSORS, [*typed("Sensor", "x"), *data])
    assert workshop.first("x") == "Valve_Sensor"
    assert workshop.ranked("x")["Valve_Sensor"].why == why


def test_a_name_that_quotes_its_neighbour_is_judged_by_the_rest() -> None:
    name = "flow_alarm_valve_1"
    data = [*typed("Sensor", name), (ex("alarm_valve_1"), ex("has"), ex(name))]
    assert Workshop(SENSORS, data).first(name) == "Flow_Sensor"


def test_a_property_hints_at_the_classes_that_it_expects() -> None:
    ontology = [*SENSORS, (ex("range"), schema_org("domainIncludes")[0], ex("Flow_Sensor"))]
    workshop = Workshop(ontology, [*typed("Sensor", "x"), (ex("x"), ex("range"), literal("9"))])
    assert workshop.first("x") == "Flow_Sensor"
    assert workshop.ranked("x")["Flow_Sensor"].why == "has range, which is expected of it"


def test_a_definition_is_better_than_nothing() -> None:
    ontology = [*SENSORS, (ex("Occupancy_Sensor"), RDFS.comment, literal("Detects people."))]
    workshop = Workshop(ontology, typed("Sensor", "people"))
    assert workshop.first("people") == "Occupancy_Sensor"
    assert workshop.ranked("people")["Occupancy_Sensor"].why.endswith(
        'definition mentions "people"'
    )


def test_equivalent_classes_share_their_names_and_their_score() -> None:
    ontology = [*SENSORS, (ex("Thermometer"), OWL.equivalentClass, ex("Temperature_Sensor"))]
    ranked = Workshop(ontology, typed("Sensor", "thermometer")).ranked("thermometer")
    assert set(list(ranked)[:2]) == {"Thermometer", "Temperature_Sensor"}
    assert ranked["Thermometer"].score == ranked["Temperature_Sensor"].score


def test_without_evidence_it_says_so_and_distance_decides() -> None:
    workshop = Workshop(SENSORS, typed("Sensor", "sensor_9"))
    ranked = workshop.ranked("sensor_9").values()
    assert [s.distance for s in ranked] == [c.distance for c in workshop.choices("sensor_9")[0]]
    assert {(s.confidence, s.why) for s in ranked} == {(Confidence.NO_EVIDENCE, "no evidence")}


def test_a_name_alone_is_never_sure() -> None:
    name = "return_air_temperature_sensor"
    best = Workshop(SENSORS, typed("Sensor", name)).ranked(name)["Return_Air_Temperature_Sensor"]
    assert best.confidence is Confidence.LIKELY


def test_the_best_of_poor_choices_is_not_likely() -> None:
    ontology = below("Sensor", "Air_Quality_Sensor", "Air_Flow_Rate_Limit_Sensor")
    best = Workshop(ontology, typed("Sensor", "mixed_air")).ranked("mixed_air")
    assert next(iter(best)) == "Air_Quality_Sensor"
    assert best["Air_Quality_Sensor"].confidence is Confidence.UNSURE


def test_the_object_tells_the_property() -> None:
    ontology = below("identifiedBy", "hasCode", "hasTitle", relation=RDFS.subPropertyOf)
    workshop = Workshop(ontology, [(ex("x"), ex("identifiedBy"), ex("y")), *typed("Title", "y")])
    [[best]] = workshop.ranker.rank(workshop.choices("x"), workshop.evidence, top=1)
    assert (best.predicate, best.why) == (ex("hasTitle"), "object: Title")


def test_ranking_only_orders() -> None:
    ontology = [*SENSORS, *below("has", "owns", relation=RDFS.subPropertyOf), *below("7", "8")]
    data = [
        *typed("Sensor", "flow_1", "zone_temp"),
        ("_:b", ex("has"), ex("flow_1")),
        ("_:b", ex("has"), literal("")),
        ("_:b", RDF.type, ex("7")),
    ]
    workshop = Workshop(ontology, data)
    choices = [[], *workshop.choices(kind="all")]
    ranked = list(workshop.ranker.rank(choices, workshop.evidence))
    assert [sorted(s[:5] for s in each) for each in ranked] == [sorted(each) for each in choices]
    for each in ranked:
        scores = [suggestion.score for suggestion in each]
        assert scores == sorted(scores, reverse=True)
        assert all(0 <= suggestion.score <= 1 and suggestion.why for suggestion in each)
    assert list(workshop.ranker.rank(choices, workshop.evidence, 2)) == [e[:2] for e in ranked]


def test_initials_stand_for_a_whole_run_of_words_or_for_none() -> None:
    ontology = [*SENSORS, *below("Temperature_Sensor", "Air_Temperature_Sensor")]
    ontology += below("Sensor", "Air_Coil_Temperature_Sensor")
    ranked = Workshop(ontology, typed("Sensor", "1_ActFlow")).ranked("1_ActFlow")
    assert ranked["Air_Coil_Temperature_Sensor"].why == 'name: "1_ActFlow"'
    assert ranked["Air_Temperature_Sensor"].why == "no evidence"
